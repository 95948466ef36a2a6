// A preset is plain content, or trained: content with a model. The format is in docs/message-formats.md, and never changes.
import { updateCrc32 } from '../checks/crc32.js';
import {
  Probability,
  Context,
  LZIP_PROPERTIES,
  modelSize,
  type Properties,
  type TrainedModel,
} from '../codec/model.js';

/** What both ends of a connection start from. */
export interface Preset {
  /** It stands in the window before the first message. */
  readonly content: Uint8Array;
  readonly properties: Properties;
  readonly trained?: TrainedModel | undefined;
}

/** Neither 0xFE nor 0xFF occurs in UTF-8. */
const MAGIC = '\xfelzpre\0\xff';

/** Where a trained preset's fields lie. The probabilities are followed by the content, and that by a CRC-32. */
const enum Field {
  Version = 8,
  Properties = 9,
  ContentSize = 12,
  Distances = 16,
  Probabilities = 32,
  CrcSize = 4,
}

const VERSION = 1;

/** Whether it has the magic, or what damage, a cut or a trip through text would leave of it. */
export function looksTrained(bytes: Uint8Array): boolean {
  const start = String.fromCharCode(...bytes.subarray(0, 2 * MAGIC.length));
  const rightBytes = [...MAGIC].filter((character, index) => start[index] === character).length;
  return (
    rightBytes >= MAGIC.length - 2 ||
    (rightBytes >= 3 && rightBytes === start.length) ||
    start.includes(MAGIC.slice(1, -1))
  );
}

/** The bytes of a trained preset. */
export function packPreset(
  content: Uint8Array,
  { lc, lp, pb }: Properties,
  trained: TrainedModel,
): Uint8Array<ArrayBuffer> {
  const contentStart = Field.Probabilities + 2 * trained.probabilities.length;
  const end = contentStart + content.length;
  const bytes = new Uint8Array(end + Field.CrcSize);
  const view = new DataView(bytes.buffer);
  bytes.set([...Array.from(MAGIC, (character) => character.charCodeAt(0)), VERSION, lc, lp, pb]);
  view.setUint32(Field.ContentSize, content.length, true);
  trained.distances.forEach((distance, rep) => view.setUint32(Field.Distances + 4 * rep, distance, true));
  trained.probabilities.forEach((chance, index) => view.setUint16(Field.Probabilities + 2 * index, chance, true));
  bytes.set(content, contentStart);
  view.setInt32(end, updateCrc32(0, view, 0, end), true);
  return bytes;
}

/** What `bytes` holds, or what is wrong with it. The content is a view of `bytes`. */
function unpackPreset(bytes: Uint8Array): Preset | string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!MAGIC.startsWith(String.fromCharCode(...bytes.subarray(0, MAGIC.length))))
    return 'is damaged in its magic; keep it as bytes, never as text';
  if (bytes[Field.Version] > VERSION) return `is of version ${bytes[Field.Version]}, which needs a later lzlib-ts`;
  if (bytes.length < Field.Probabilities) return 'is cut off';
  const [lc, lp, pb] = bytes.subarray(Field.Properties);
  if (bytes[Field.Version] < VERSION || lc + lp > Context.MaxLiteralBits || pb > Context.MaxPositionBits)
    return 'is damaged in its header';
  const probabilities = new Uint16Array(modelSize({ lc, lp, pb }));
  const contentStart = Field.Probabilities + probabilities.byteLength;
  const end = contentStart + view.getUint32(Field.ContentSize, true);
  if (bytes.length < end + Field.CrcSize)
    return `is cut off, or damaged: it has ${bytes.length} bytes of ${end + Field.CrcSize}`;
  if (bytes.length > end + Field.CrcSize) return 'is damaged, or has other bytes after it';
  if (view.getInt32(end, true) !== updateCrc32(0, view, 0, end)) return 'is damaged: CRC mismatch';

  const content = bytes.subarray(contentStart, end);
  const distances = [0, 1, 2, 3].map((rep) => view.getUint32(Field.Distances + 4 * rep, true));
  for (let index = 0; index < probabilities.length; index++)
    probabilities[index] = view.getUint16(Field.Probabilities + 2 * index, true);
  if (probabilities.some((chance) => chance < Probability.Min || chance > Probability.Max))
    return 'is damaged: a probability is out of range';
  if (distances.some((distance) => distance < 1 || distance > (content.length || 1)))
    return 'is damaged: a distance is out of range';
  return { content, properties: { lc, lp, pb }, trained: { probabilities, distances } };
}

/** A server's connections mostly have one preset, and then share one copy of it. */
let latest: { bytes: Uint8Array; preset: Preset } | undefined;

function isLatest(bytes: Uint8Array): boolean {
  const kept = latest?.bytes;
  if (kept?.length !== bytes.length) return false;
  for (let index = 0; index < kept.length; index++) if (kept[index] !== bytes[index]) return false;
  return true;
}

/** A preset that owes nothing to the caller's bytes. Throws a RangeError for a trained one that cannot be used. */
export function readPreset(bytes: Uint8Array, dictionarySize: number): Preset {
  if (!looksTrained(bytes)) return { content: bytes.slice(-dictionarySize), properties: LZIP_PROPERTIES };
  if (!latest || !isLatest(bytes)) {
    const copy = bytes.slice();
    const preset = unpackPreset(copy);
    if (typeof preset === 'string') throw new RangeError(`the trained preset ${preset}`);
    latest = { bytes: copy, preset };
  }
  const { length } = latest.preset.content;
  if (length <= dictionarySize) return latest.preset;
  throw new RangeError(
    `the trained preset's content, ${length} bytes, is larger than dictionarySize, ${dictionarySize}`,
  );
}
