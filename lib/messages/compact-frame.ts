// A compact frame is the message's length, its CRC-32 if there is a checksum, and one run of the range coder.
// The format is in docs/message-formats.md, and never changes.
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';

/** The sizes of a frame's parts. */
export const enum Frame {
  /** Seven bits each, for a length under 2^53. */
  MaxLengthBytes = 8,
  ChecksumSize = 4,
  /** The range decoder reads this many zeros past the end, or one fewer. */
  Zeros = 4,
}

const enum Digit {
  Base = 0x80,
}

/** How many bytes a length takes. */
export function lengthSize(length: number): number {
  let size = 1;
  for (let limit: number = Digit.Base; length >= limit; limit *= Digit.Base) size++;
  return size;
}

/** Stores a length at `bytes[start]`. */
export function writeLength(bytes: Uint8Array, start: number, length: number): void {
  for (; length >= Digit.Base; length = Math.floor(length / Digit.Base)) bytes[start++] = Digit.Base | length;
  bytes[start] = length;
}

/** The length that opens a frame. Throws a LzipError unless it is whole, and in the fewest bytes. */
export function readLength(frame: Uint8Array): number {
  let length = 0;
  for (let index = 0, weight = 1; index < Frame.MaxLengthBytes; index++, weight *= Digit.Base) {
    if (index === frame.length) throw errorAt('the frame is cut off in its length', Errno.UnexpectedEof, index);
    length += (frame[index] % Digit.Base) * weight;
    if (frame[index] >= Digit.Base) continue;
    if (frame[index] > 0 || index === 0) return length;
    break;
  }
  throw errorAt('corrupt frame: its length has too many bytes', Errno.DataError, 0);
}
