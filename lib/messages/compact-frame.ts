// A compact frame holds the message's length, its CRC-32 if `checksum` is on, and one run of the range coder. A
// stored frame has a length of 0, and the message itself in place of the run.
// The format is specified in docs/message-formats.md, and must never change.
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';

/** The sizes of a frame's parts. */
export const enum Frame {
  /** Each byte holds seven bits, so eight are enough for any length under 2^53. */
  MaxLengthBytes = 8,
  ChecksumSize = 4,
  /** The range decoder reads this many zeros past the end of a frame, or one fewer. They are not stored. */
  ImpliedZeros = 4,
}

/** A size limit for `LzmaEncoder.startRun` that no run comes near. */
export const UNLIMITED_RUN = 2 ** 50;

/**
 * A length is stored seven bits per byte, lowest first, with the top bit set in every byte but the last. It may exceed
 * 32 bits, so the code multiplies and divides by the base instead of shifting.
 */
export const enum LengthVarint {
  Bits = 7,
  Base = 1 << Bits,
}

/** Returns the number of bytes that `writeLength` stores for `length`. */
export function lengthSize(length: number): number {
  let size = 1;
  for (let limit: number = LengthVarint.Base; length >= limit; limit *= LengthVarint.Base) size++;
  return size;
}

/** Stores `length` as a variable-length integer at `bytes[start]`. */
export function writeLength(bytes: Uint8Array, start: number, length: number): void {
  for (; length >= LengthVarint.Base; length = Math.floor(length / LengthVarint.Base))
    bytes[start++] = LengthVarint.Base | length;
  bytes[start] = length;
}

/**
 * Returns the message length at the start of a frame. Throws a LzipError if it is truncated, or is not stored in the
 * fewest bytes.
 */
export function readLength(frame: Uint8Array): number {
  let length = 0;
  for (let index = 0, weight = 1; index < Frame.MaxLengthBytes; index++, weight *= LengthVarint.Base) {
    if (index === frame.length) throw errorAt('the frame is cut off in its length', Errno.UnexpectedEof, index);
    length += (frame[index] % LengthVarint.Base) * weight;
    if (frame[index] >= LengthVarint.Base) continue;
    if (frame[index] > 0 || index === 0) return length;
    break;
  }
  throw errorAt('corrupt frame: its length has too many bytes', Errno.DataError, 0);
}
