import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import type { Trailing } from '../pumps/trailing.js';

export const isCount = (value: number, min = 0) => Number.isSafeInteger(value) && value >= min;

/** Throws unless a saved index is of a file of `size` bytes. `end` is where its trailing data begins, or 0 if it does not add up. */
export function checkFileSize(end: number, trailingSize: number, size: number, trailing: Trailing): void {
  if (!end) throw new RangeError('index must be what readIndex or openReader gave, with nothing changed');
  const expected = end + trailingSize;
  if (size !== expected) {
    const errno = size < end ? Errno.UnexpectedEof : Errno.DataError;
    throw errorAt(`the index is of a file of ${expected} bytes, not ${size}`, errno, Math.min(size, expected));
  }
  if (trailing === 'error' && end < size) throw errorAt('trailing data after the last member', Errno.HeaderError, end);
}
