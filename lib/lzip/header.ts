import { guessFormat } from '../detection/magic-numbers.js';
import { Dictionary } from '../codec/model.js';
import { Errno } from '../polling/errno.js';
import { type Failure, foreignInput } from '../polling/failure.js';

/** The layout of a member's header: four magic bytes, a version byte and a dictionary byte. */
export const enum MemberHeader {
  VersionIndex = 4,
  DictionaryIndex = 5,
  Size = 6,
  Version = 1,
}

/** "LZIP" in ASCII. */
export const MAGIC = [0x4c, 0x5a, 0x49, 0x50];

/**
 * Returns the dictionary size that a header's dictionary byte encodes. Bits 0 to 4 hold the base 2 logarithm of a base
 * size, and bits 5 to 7 hold how many sixteenths of it to subtract. Nothing is subtracted from a base of 4 KiB or less.
 */
export function decodeDictionaryByte(byte: number): number {
  const base = 2 ** (byte & 31);
  return base > Dictionary.MinSize ? base - (base / 16) * (byte >> 5) : base;
}

/** Returns the dictionary byte for the smallest valid dictionary of at least `size` bytes. */
export function encodeDictionaryByte(size: number): number {
  if (size <= Dictionary.MinSize) return Dictionary.MinBits;
  // Round up to a power of two, and then subtract as many whole sixteenths of it as `size` allows.
  const bits = 32 - Math.clz32(size - 1);
  const sixteenths = ((1 << bits) - size) >> (bits - 4);
  return (sixteenths << 5) | bits;
}

/** Rounds a dictionary size up to one that a header can hold. `| 0` keeps it an int32 for the codec. */
export function roundToValidSize(size: number): number {
  return decodeDictionaryByte(encodeDictionaryByte(size)) | 0;
}

/** Returns the header of a member whose dictionary holds at least `dictionarySize` bytes. */
export function createMemberHeader(dictionarySize: number): Uint8Array {
  return Uint8Array.of(...MAGIC, MemberHeader.Version, encodeDictionaryByte(dictionarySize));
}

/** Returns how many of the four bytes at `bytes[start]` match the magic bytes in the same positions. */
export function countMagicBytes(bytes: Uint8Array, start = 0): number {
  let count = 0;
  for (let index = 0; index < MAGIC.length; index++) if (bytes[start + index] === MAGIC[index]) count++;
  return count;
}

/** The failure for input that is not a valid header, where one was expected. */
export interface HeaderProblem extends Failure {
  /** How many of the bytes count as consumed, which is what lzlib reports as the member position. */
  readonly consumed: number;
}

/**
 * Checks the input where a header is expected, and returns the problem, or null if the header is valid. This is the
 * only rule that distinguishes trailing data from corruption.
 * `bytes` must be longer than a header, or else be all that is left of the input. `isFirst` means that no member came
 * before, and `legacy` allows version 0.
 */
export function checkHeader(bytes: Uint8Array, isFirst: boolean, legacy: boolean): HeaderProblem | null {
  const matchingBytes = countMagicBytes(bytes);
  const isShort = bytes.length <= MemberHeader.Size;
  const consumed = isShort ? bytes.length : 0;
  if (matchingBytes < Math.min(bytes.length, MAGIC.length)) {
    if (isFirst) return { ...foreignInput('not lzip data: bad magic number', bytes), consumed };
    if (!isShort && matchingBytes >= 2)
      return { errno: Errno.DataError, cause: 'corrupt header, or trailing data that looks like one', consumed };
    const guess = guessFormat(bytes);
    return { errno: Errno.HeaderError, cause: 'trailing data after the last member', consumed, guess };
  }
  if (!isShort) return checkFields(bytes, 0, legacy);
  const cause = bytes.length ? 'input ends in a member header' : isFirst ? 'input is empty' : 'input holds no member';
  return { errno: Errno.UnexpectedEof, cause, consumed };
}

/** Checks the version and the dictionary size of the complete header at `bytes[start]`. */
function checkFields(bytes: Uint8Array, start: number, legacy: boolean): HeaderProblem | null {
  const version = bytes[start + MemberHeader.VersionIndex];
  if (version !== MemberHeader.Version && !(legacy && version === 0)) {
    const cause = `version ${version} members are not supported`;
    const suggestedOption = version === 0 ? 'legacy' : undefined;
    return { errno: Errno.DataError, cause, consumed: MemberHeader.VersionIndex, suggestedOption };
  }
  const size = decodeDictionaryByte(bytes[start + MemberHeader.DictionaryIndex]);
  if (size >= Dictionary.MinSize && size <= Dictionary.MaxSize) return null;
  const cause = `dictionary size ${size} is outside 4 KiB to 512 MiB`;
  return { errno: Errno.DataError, cause, consumed: MemberHeader.DictionaryIndex };
}

/** Returns whether a complete, valid header begins at `bytes[start]`. `legacy` allows version 0. */
export function isHeaderAt(bytes: Uint8Array, start: number, legacy: boolean): boolean {
  if (bytes[start] !== MAGIC[0] || countMagicBytes(bytes, start) < MAGIC.length) return false;
  return start + MemberHeader.Size <= bytes.length && !checkFields(bytes, start, legacy);
}
