import { Dictionary, type Properties } from '../codec/model.js';
import { getUint64, setUint64 } from '../codec/uint64.js';
import { guessFormat } from '../detection/magic-numbers.js';
import { encodeProperties, parseLzma2Properties, PropertiesByte } from './properties.js';

/** The properties byte, a 32-bit dictionary size and a 64-bit data size, which is all ones if unknown. */
export const enum LzmaHeader {
  DictionaryIndex = 1,
  DataSizeIndex = 5,
  Size = 13,
}

export const MAX_DICTIONARY_FIELD = 2 ** 32 - 1;

/** In a guess, a larger data size speaks against this format. */
const MAX_LIKELY_SIZE = 2 ** 38;
/** No file has held more. */
const MAX_CREDIBLE_SIZE = 2 ** 48;

/** The smallest dictionary of at least `size` bytes that every decoder takes, and that .xz can name: 2^n or 3 * 2^n. */
export function roundDictionarySize(size: number): number {
  const step = 2 ** (30 - Math.clz32(size - 1));
  return Math.ceil(size / step) * step;
}

/** The dictionary to name in a header, where the encoder has `dictionarySize` for `dataSize` bytes. */
export function fitDictionarySize(dictionarySize: number, dataSize: number): number {
  return roundDictionarySize(Math.min(dictionarySize, Math.max(dataSize, Dictionary.MinSize)));
}

/** `dataSize` is Infinity if unknown. */
export function createLzmaHeader(properties: Properties, dictionarySize: number, dataSize: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(LzmaHeader.Size));
  view.setUint8(0, encodeProperties(properties));
  view.setUint32(LzmaHeader.DictionaryIndex, dictionarySize, true);
  setUint64(view, LzmaHeader.DataSizeIndex, dataSize === Infinity ? -1 : dataSize);
  return new Uint8Array(view.buffer);
}

/** The sizes in a whole header. The data's is Infinity if unknown. */
export function readSizes(bytes: Uint8Array): { dictionarySize: number; dataSize: number } {
  const view = new DataView(bytes.buffer, bytes.byteOffset, LzmaHeader.Size);
  const isUnknown = (view.getInt32(LzmaHeader.DataSizeIndex) & view.getInt32(LzmaHeader.DataSizeIndex + 4)) === -1;
  return {
    dictionarySize: view.getUint32(LzmaHeader.DictionaryIndex, true),
    dataSize: isUnknown ? Infinity : getUint64(view, LzmaHeader.DataSizeIndex),
  };
}

/**
 * Whether `bytes` begins with 13 that are likely an .lzma header. The format has no magic, so this asks what
 * encoders write: possible properties, a round dictionary size, a data size that is unknown or under
 * 256 GiB, and a zero to open the range coder, if that byte is there too.
 */
export function isLzma(bytes: Uint8Array): boolean {
  if (bytes.length < LzmaHeader.Size || bytes[LzmaHeader.Size] > 0 || bytes[0] > PropertiesByte.Max) return false;
  const { dictionarySize, dataSize } = readSizes(bytes);
  return isRound(dictionarySize) && (dataSize === Infinity || dataSize < MAX_LIKELY_SIZE);
}

/** The LZMA SDK rounds a large dictionary to whole MiB. */
function isRound(size: number): boolean {
  return size > 0 && (size === roundDictionarySize(size) || size === MAX_DICTIONARY_FIELD || size % 2 ** 20 === 0);
}

/**
 * Whether a stream seems to start within trailing data. Tables of numbers often pass `isLzma`. So away from the last
 * stream's end, the header must also have the usual properties or an unknown size.
 */
export function isStreamStartAt(bytes: Uint8Array, index: number, isFirst: boolean): boolean {
  const isTelling = bytes[index] === PropertiesByte.Usual || bytes[index + LzmaHeader.Size - 1] === 0xff;
  if (bytes[index + LzmaHeader.Size] !== 0 || !(isFirst || isTelling)) return false;
  const start = bytes.subarray(index);
  return isLzma(start) && readSizes(start).dictionarySize >= Dictionary.MinSize;
}

/**
 * Why input is not in this format, by its first 14 bytes or all that it has. One odd field may be damage, or the habit
 * of a rare encoder, so it takes two.
 */
export function whyNotLzma(bytes: Uint8Array): string | undefined {
  if (bytes[0] > PropertiesByte.Max) return 'bad properties byte';
  const guess = guessFormat(bytes);
  const hasOtherMagic = guess !== undefined && guess.format !== 'lzma';
  if (bytes.length < LzmaHeader.Size) return hasOtherMagic ? 'implausible header' : undefined;
  const { dictionarySize, dataSize } = readSizes(bytes);
  const oddities = [
    hasOtherMagic,
    typeof parseLzma2Properties(bytes[0]) === 'string',
    !isRound(dictionarySize),
    dataSize !== Infinity && dataSize > MAX_CREDIBLE_SIZE,
    dictionarySize === 0 && dataSize === 0,
    bytes[LzmaHeader.Size] > 0,
  ];
  return oddities.filter(Boolean).length >= 2 ? 'implausible header' : undefined;
}
