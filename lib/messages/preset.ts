// Reads and writes presets. A plain preset is only dictionary content. A trained preset also holds an initial model.
// The format is specified in docs/message-formats.md, and must never change.
import { updateCrc32 } from '../checks/crc32.js';
import type { DecoderWindow, LzmaDecoder } from '../codec/decode/index.js';
import {
  Probability,
  Context,
  LZIP_PROPERTIES,
  modelSize,
  type Properties,
  type TrainedModel,
} from '../codec/model.js';

/** The initial state of both ends of a connection. */
export interface Preset {
  /** The bytes that are loaded into the window before the first message, or as many of the last as fit. */
  readonly content: Uint8Array;
  readonly properties: Properties;
  readonly trained?: TrainedModel | undefined;
}

/** The first bytes of a trained preset. Neither 0xFE nor 0xFF occurs in UTF-8, so no text begins this way. */
const MAGIC = '\xfelzpre\0\xff';

/**
 * The byte offsets of a trained preset's fields. The probabilities are followed by the content, and then by a CRC-32 of
 * `CrcSize` bytes.
 */
const enum PresetField {
  Version = 8,
  Properties = 9,
  ContentSize = 12,
  Distances = 16,
  Probabilities = 32,
  CrcSize = 4,
}

const VERSION = 1;

/**
 * Returns whether `bytes` begins with a trained preset's magic, or with what would be left of it after corruption (up
 * to two wrong bytes), truncation (three bytes or more) or conversion to text (all but its first and last bytes). A
 * damaged preset is then reported instead of being used as plain content.
 */
function looksTrained(bytes: Uint8Array): boolean {
  const start = String.fromCharCode(...bytes.subarray(0, 2 * MAGIC.length));
  const matchingBytes = [...MAGIC].filter((character, index) => start[index] === character).length;
  const isNearlyMagic = matchingBytes >= MAGIC.length - 2;
  const isCutOff = matchingBytes >= 3 && matchingBytes === start.length;
  const wasText = start.includes(MAGIC.slice(1, -1));
  return isNearlyMagic || isCutOff || wasText;
}

/** Serializes a trained preset, and returns its bytes. */
export function packPreset(
  content: Uint8Array,
  { lc, lp, pb }: Properties,
  trained: TrainedModel,
): Uint8Array<ArrayBuffer> {
  const contentStart = PresetField.Probabilities + 2 * trained.probabilities.length;
  const end = contentStart + content.length;
  const bytes = new Uint8Array(end + PresetField.CrcSize);
  const view = new DataView(bytes.buffer);
  bytes.set([...Array.from(MAGIC, (character) => character.charCodeAt(0)), VERSION, lc, lp, pb]);
  view.setUint32(PresetField.ContentSize, content.length, true);
  trained.distances.forEach((distance, rep) => view.setUint32(PresetField.Distances + 4 * rep, distance, true));
  trained.probabilities.forEach((probability, index) =>
    view.setUint16(PresetField.Probabilities + 2 * index, probability, true),
  );
  bytes.set(content, contentStart);
  view.setInt32(end, updateCrc32(0, view, 0, end), true);
  return bytes;
}

/**
 * Parses a trained preset. Returns the preset, whose content is a view of `bytes`, or the rest of an error message that
 * begins "the trained preset".
 */
function unpackPreset(bytes: Uint8Array): Preset | string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!MAGIC.startsWith(String.fromCharCode(...bytes.subarray(0, MAGIC.length))))
    return 'is damaged in its magic; keep it as bytes, never as text';
  if (bytes[PresetField.Version] > VERSION)
    return `is of version ${bytes[PresetField.Version]}, which needs a later lzlib-ts`;
  if (bytes.length < PresetField.Probabilities) return 'is cut off';
  const [lc, lp, pb] = bytes.subarray(PresetField.Properties);
  if (bytes[PresetField.Version] < VERSION || lc + lp > Context.MaxLiteralBits || pb > Context.MaxPositionBits)
    return 'is damaged in its header';
  const probabilities = new Uint16Array(modelSize({ lc, lp, pb }));
  const contentStart = PresetField.Probabilities + probabilities.byteLength;
  const end = contentStart + view.getUint32(PresetField.ContentSize, true);
  if (bytes.length < end + PresetField.CrcSize)
    return `is cut off, or damaged: it has ${bytes.length} bytes of ${end + PresetField.CrcSize}`;
  if (bytes.length > end + PresetField.CrcSize) return 'is damaged, or has other bytes after it';
  if (view.getInt32(end, true) !== updateCrc32(0, view, 0, end)) return 'is damaged: CRC mismatch';

  const content = bytes.subarray(contentStart, end);
  const distances = [0, 1, 2, 3].map((rep) => view.getUint32(PresetField.Distances + 4 * rep, true));
  for (let index = 0; index < probabilities.length; index++)
    probabilities[index] = view.getUint16(PresetField.Probabilities + 2 * index, true);
  if (probabilities.some((probability) => probability < Probability.Min || probability > Probability.Max))
    return 'is damaged: a probability is out of range';
  if (distances.some((distance) => distance < 1 || distance > (content.length || 1)))
    return 'is damaged: a distance is out of range';
  return { content, properties: { lc, lp, pb }, trained: { probabilities, distances } };
}

/**
 * Returns the plain or trained preset in `bytes`, whose content is a view of them. Throws a RangeError if it is
 * invalid.
 */
export function parsePreset(bytes: Uint8Array): Preset {
  const preset = looksTrained(bytes) ? unpackPreset(bytes) : { content: bytes, properties: LZIP_PROPERTIES };
  if (typeof preset === 'string') throw new RangeError(`the trained preset ${preset}`);
  return preset;
}

/** Throws a RangeError if a trained preset's content is larger than `size`, the value of the option `sizeName`. */
export function throwIfPresetExceeds({ content, trained }: Preset, size: number, sizeName: string): void {
  if (!trained || content.length <= size) return;
  throw new RangeError(`the trained preset's content, ${content.length} bytes, is larger than ${sizeName}, ${size}`);
}

/** Starts a decoder from a preset: with its model, and with as much of its content as the dictionary holds. */
export function loadPreset(lzma: LzmaDecoder, { content, properties, trained }: Preset, dictionarySize: number): void {
  const { window } = lzma;
  window.reset(dictionarySize);
  lzma.resetModel(properties, trained);
  // The position state counts message bytes only.
  fillWindow(window, content.subarray(-dictionarySize), 0);
}

/** Appends `data` to an empty window. The next byte then has the given position in the stream. */
export function fillWindow(window: DecoderWindow, data: Uint8Array, position: number): void {
  for (let loaded = 0; loaded < data.length;) {
    const count = window.makeRoom(data.length - loaded) - window.position;
    window.append(data, loaded, count);
    loaded += count;
  }
  window.positionBias = (position - window.position) & (Context.MaxPositionStates - 1);
}
