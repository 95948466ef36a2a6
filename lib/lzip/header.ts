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
const MAGIC = [0x4c, 0x5a, 0x49, 0x50];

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
  const problem = (errno: Errno, cause: string, consumed: number) => ({ errno, cause, consumed });

  if (matchingBytes < Math.min(bytes.length, MAGIC.length)) {
    if (!isFirst && !isShort && matchingBytes >= 2) {
      return problem(Errno.DataError, 'corrupt header, or trailing data that looks like one', 0);
    }
    const consumed = isShort ? bytes.length : 0;
    if (isFirst) return { ...foreignInput('not lzip data: bad magic number', bytes), consumed };
    return {
      ...problem(Errno.HeaderError, 'trailing data after the last member', consumed),
      guess: guessFormat(bytes),
    };
  }
  if (isShort) {
    return problem(
      Errno.UnexpectedEof,
      bytes.length ? 'input ends in a member header' : isFirst ? 'input is empty' : 'input holds no member',
      bytes.length,
    );
  }
  const version = bytes[MemberHeader.VersionIndex];
  if (version !== MemberHeader.Version && !(legacy && version === 0)) {
    const cause = `version ${version} members are not supported`;
    return {
      ...problem(Errno.DataError, cause, MemberHeader.VersionIndex),
      suggestedOption: version === 0 ? 'legacy' : undefined,
    };
  }
  const size = decodeDictionaryByte(bytes[MemberHeader.DictionaryIndex]);
  if (size < Dictionary.MinSize || size > Dictionary.MaxSize) {
    return problem(
      Errno.DataError,
      `dictionary size ${size} is outside 4 KiB to 512 MiB`,
      MemberHeader.DictionaryIndex,
    );
  }
  return null;
}

/** Returns whether a complete, valid header begins at `bytes[start]`. `legacy` allows version 0. */
export function isHeaderAt(bytes: Uint8Array, start: number, legacy: boolean): boolean {
  if (bytes[start] !== MAGIC[0] || countMagicBytes(bytes, start) < MAGIC.length) return false;
  // Append a byte, because `checkHeader` treats a header with nothing after it as truncated.
  return !checkHeader(
    Uint8Array.of(...bytes.subarray(start, start + MemberHeader.Size), 0),
    /* isFirst */ true,
    legacy,
  );
}
