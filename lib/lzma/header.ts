import { parseProperties, PropertiesByte } from './properties.js';

/** The properties byte, a 32-bit dictionary size and a 64-bit data size, which is all ones if unknown. */
export const enum Header {
  DictionaryIndex = 1,
  DataSizeIndex = 5,
  Size = 13,
}

/** In a guess, a larger data size speaks against this format. */
const MAX_LIKELY_SIZE = 2 ** 38;

/** The smallest dictionary of at least `size` bytes that every decoder takes, and that .xz can name: 2^n or 3 * 2^n. */
export function roundDictionarySize(size: number): number {
  const step = 2 ** (30 - Math.clz32(size - 1));
  return Math.ceil(size / step) * step;
}

/** `dataSize` is Infinity if unknown. */
export function createHeader(dictionarySize: number, dataSize: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(Header.Size));
  view.setUint8(0, PropertiesByte.Ours);
  view.setUint32(Header.DictionaryIndex, dictionarySize, true);
  view.setBigInt64(Header.DataSizeIndex, BigInt(dataSize === Infinity ? -1 : dataSize), true);
  return new Uint8Array(view.buffer);
}

/** The sizes in a whole header. The data's is Infinity if unknown. */
export function readSizes(bytes: Uint8Array): { dictionarySize: number; dataSize: number } {
  const view = new DataView(bytes.buffer, bytes.byteOffset, Header.Size);
  const dataSize = view.getBigUint64(Header.DataSizeIndex, true);
  return {
    dictionarySize: view.getUint32(Header.DictionaryIndex, true),
    dataSize: dataSize === 0xffff_ffff_ffff_ffffn ? Infinity : Number(dataSize),
  };
}

/**
 * Whether `bytes` begins with 13 that are likely an .lzma header. The format has no magic, so this asks what
 * encoders write: properties that we read, a round dictionary size, a data size that is unknown or under
 * 256 GiB, and a zero to open the range coder, if that byte is there too.
 */
export function isLzma(bytes: Uint8Array): boolean {
  if (bytes.length < Header.Size || bytes[Header.Size] > 0 || typeof parseProperties(bytes[0]) === 'string')
    return false;
  const { dictionarySize, dataSize } = readSizes(bytes);
  // The LZMA SDK rounds a large dictionary to whole MiB.
  const isRound =
    [roundDictionarySize(dictionarySize), 2 ** 32 - 1].includes(dictionarySize) || dictionarySize % 2 ** 20 === 0;
  return dictionarySize > 0 && isRound && (dataSize === Infinity || dataSize < MAX_LIKELY_SIZE);
}
