// Writes and parses the .lzma header, and recognizes it by heuristics, since the format has no magic number.
import { Dictionary, type Properties } from '../codec/model.js';
import { getUint64, setUint64 } from '../codec/uint64.js';
import { guessFormat } from '../detection/magic-numbers.js';
import { encodeProperties, parseLzma2Properties, PropertiesByte } from './properties.js';

/**
 * The header's layout: the properties byte, a 32-bit dictionary size, and a 64-bit data size that is all ones if
 * unknown. The sizes are little-endian.
 */
export const enum LzmaHeader {
  DictionaryIndex = 1,
  DataSizeIndex = 5,
  Size = 13,
}

export const MAX_DICTIONARY_FIELD = 2 ** 32 - 1;

/** When the format is being detected, a data size of this or more rules out .lzma. */
const MAX_LIKELY_SIZE = 2 ** 38;
/** No real file holds more data than this, so a larger size counts against a header. */
const MAX_CREDIBLE_SIZE = 2 ** 48;

/** Rounds `size` up to the form 2^n or 3 * 2^n, which every decoder accepts and an .xz header can express. */
export function roundDictionarySize(size: number): number {
  // The step is half the highest power of two below `size`.
  const step = 2 ** (30 - Math.clz32(size - 1));
  return Math.ceil(size / step) * step;
}

/**
 * Returns the dictionary size to declare in a header: the encoder's `dictionarySize`, reduced to what `dataSize` bytes
 * can use, and rounded up.
 */
export function fitDictionarySize(dictionarySize: number, dataSize: number): number {
  return roundDictionarySize(Math.min(dictionarySize, Math.max(dataSize, Dictionary.MinSize)));
}

/** Returns an .lzma header. `dataSize` is Infinity if it is unknown. */
export function createLzmaHeader(properties: Properties, dictionarySize: number, dataSize: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(LzmaHeader.Size));
  view.setUint8(0, encodeProperties(properties));
  view.setUint32(LzmaHeader.DictionaryIndex, dictionarySize, true);
  setUint64(view, LzmaHeader.DataSizeIndex, dataSize === Infinity ? -1 : dataSize);
  return new Uint8Array(view.buffer);
}

/** Returns the two sizes in a complete header. `dataSize` is Infinity if it is unknown. */
export function readSizes(bytes: Uint8Array): { dictionarySize: number; dataSize: number } {
  const view = new DataView(bytes.buffer, bytes.byteOffset, LzmaHeader.Size);
  const isUnknown = (view.getInt32(LzmaHeader.DataSizeIndex) & view.getInt32(LzmaHeader.DataSizeIndex + 4)) === -1;
  return {
    dictionarySize: view.getUint32(LzmaHeader.DictionaryIndex, true),
    dataSize: isUnknown ? Infinity : getUint64(view, LzmaHeader.DataSizeIndex),
  };
}

/**
 * Returns whether `bytes` probably begins with an .lzma header. It tests for what encoders write in practice: valid
 * properties, a round dictionary size, a data size that is unknown or under 256 GiB, and a zero as the range coder's
 * first byte, if `bytes` includes that.
 */
export function isLzma(bytes: Uint8Array): boolean {
  if (bytes.length < LzmaHeader.Size || bytes[LzmaHeader.Size] > 0 || bytes[0] > PropertiesByte.Max) return false;
  const { dictionarySize, dataSize } = readSizes(bytes);
  return isRound(dictionarySize) && (dataSize === Infinity || dataSize < MAX_LIKELY_SIZE);
}

/**
 * Returns whether `size` is a dictionary size that encoders typically write. That includes whole numbers of MiB, to
 * which the LZMA SDK rounds a large dictionary.
 */
function isRound(size: number): boolean {
  return size > 0 && (size === roundDictionarySize(size) || size === MAX_DICTIONARY_FIELD || size % 2 ** 20 === 0);
}

/**
 * Returns whether a stream seems to start at `bytes[index]`, in trailing data. `isFirst` means that this position
 * directly follows the previous stream. Tables of numbers often pass `isLzma`, so at any other position the header must
 * also have the default properties or an unknown data size.
 */
export function isLzmaAt(bytes: Uint8Array, index: number, isFirst: boolean): boolean {
  const isDistinctive = bytes[index] === PropertiesByte.Default || bytes[index + LzmaHeader.Size - 1] === 0xff;
  if (bytes[index + LzmaHeader.Size] !== 0 || !(isFirst || isDistinctive)) return false;
  const candidate = bytes.subarray(index);
  return isLzma(candidate) && readSizes(candidate).dictionarySize >= Dictionary.MinSize;
}

/**
 * Returns the reason why the input is not .lzma, or undefined if it may be. `bytes` is the first 14 bytes, or the whole
 * input if that is shorter. One unusual field may be due to corruption or a rare encoder, so it takes two to reject a
 * complete header whose properties byte is in range.
 */
export function whyNotLzma(bytes: Uint8Array): string | undefined {
  if (bytes[0] > PropertiesByte.Max) return 'bad properties byte';
  const guess = guessFormat(bytes);
  const hasOtherMagic = guess !== undefined && guess.format !== 'lzma';
  if (bytes.length < LzmaHeader.Size) return hasOtherMagic ? 'implausible header' : undefined;
  const { dictionarySize, dataSize } = readSizes(bytes);
  const anomalies = [
    hasOtherMagic,
    typeof parseLzma2Properties(bytes[0]) === 'string',
    !isRound(dictionarySize),
    dataSize !== Infinity && dataSize > MAX_CREDIBLE_SIZE,
    dictionarySize === 0 && dataSize === 0,
    bytes[LzmaHeader.Size] > 0,
  ];
  return anomalies.filter(Boolean).length >= 2 ? 'implausible header' : undefined;
}

/** Returns the data size in a file's header, which is Infinity if it is unknown, or undefined if there is no header. */
export function sizeFromHeader(file: Uint8Array): number | undefined {
  return file.length >= LzmaHeader.Size ? readSizes(file).dataSize : undefined;
}
