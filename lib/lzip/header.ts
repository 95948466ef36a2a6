import { guessFormat } from '../detection/magic-numbers.js';
import { Dictionary } from '../codec/model.js';
import { Errno } from '../polling/errno.js';
import { type Failure, foreignInput } from '../polling/failure.js';

/** A member's header is the magic, a version byte and a dictionary byte. */
export const enum MemberHeader {
  VersionIndex = 4,
  DictionaryIndex = 5,
  Size = 6,
  Version = 1,
}

const MAGIC = [0x4c, 0x5a, 0x49, 0x50];

/** A dictionary byte holds a power of two, and how many sixteenths of it to take off. */
export function decodeDictionaryByte(byte: number): number {
  const base = 2 ** (byte & 31);
  return base > Dictionary.MinSize ? base - (base / 16) * (byte >> 5) : base;
}

/** The byte for the smallest valid dictionary of at least `size` bytes. */
export function encodeDictionaryByte(size: number): number {
  if (size <= Dictionary.MinSize) return Dictionary.MinBits;
  const bits = 32 - Math.clz32(size - 1);
  const sixteenths = ((1 << bits) - size) >> (bits - 4);
  return (sixteenths << 5) | bits;
}

/** The header of a member whose dictionary holds at least `dictionarySize` bytes. */
export function createMemberHeader(dictionarySize: number): Uint8Array {
  return Uint8Array.of(...MAGIC, MemberHeader.Version, encodeDictionaryByte(dictionarySize));
}

/** How many of the magic's four bytes are right at `bytes[start]`. */
export function countMagicBytes(bytes: Uint8Array, start = 0): number {
  let count = 0;
  for (let index = 0; index < MAGIC.length; index++) if (bytes[start + index] === MAGIC[index]) count++;
  return count;
}

/** What is wrong where a header is due. */
export interface HeaderProblem extends Failure {
  /** How many of the bytes count as consumed. */
  readonly consumed: number;
}

/**
 * Judges what stands where a header is due. `bytes` holds more than a header's size, or else all
 * that is left of the input. This is the one rule that tells trailing data from damage.
 */
export function checkHeader(bytes: Uint8Array, isFirst: boolean, legacy: boolean): HeaderProblem | null {
  const rightBytes = countMagicBytes(bytes);
  const isShort = bytes.length <= MemberHeader.Size;
  const problem = (errno: Errno, cause: string, consumed: number) => ({ errno, cause, consumed });

  if (rightBytes < Math.min(bytes.length, MAGIC.length)) {
    if (!isFirst && !isShort && rightBytes >= 2) {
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
      bytes.length ? 'input ends in a member header' : 'input holds no member',
      bytes.length,
    );
  }
  const version = bytes[MemberHeader.VersionIndex];
  if (version !== MemberHeader.Version && !(legacy && version === 0)) {
    const cause = `version ${version} members are not supported`;
    return {
      ...problem(Errno.DataError, cause, MemberHeader.VersionIndex),
      remedy: version === 0 ? 'legacy' : undefined,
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

/** Whether a whole, valid header stands at `bytes[start]`. */
export function isHeaderAt(bytes: Uint8Array, start: number, legacy: boolean): boolean {
  if (bytes[start] !== MAGIC[0] || countMagicBytes(bytes, start) < MAGIC.length) return false;
  // With no byte after it, the header would count as cut off.
  return !checkHeader(Uint8Array.of(...bytes.subarray(start, start + MemberHeader.Size), 0), true, legacy);
}
