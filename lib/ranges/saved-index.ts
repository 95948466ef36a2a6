// The checks on a saved index, passed in the `index` option, that all formats share.
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import type { Trailing } from '../pumps/trailing.js';

/** Returns whether `value` is a safe integer of at least `min`. */
export const isIntegerAtLeast = (value: number, min = 0) => Number.isSafeInteger(value) && value >= min;

/**
 * Throws a LzipError unless a saved index describes a file of `size` bytes, with no trailing data that `trailing`
 * forbids. `end` is the position at which the index says that trailing data begins. An `end` of 0 means that the index
 * is inconsistent, and causes a RangeError.
 */
export function checkFileSize(end: number, trailingSize: number, size: number, trailing: Trailing): void {
  if (!end) throw new RangeError('index must be what readIndex or openReader gave, with nothing changed');
  const expected = end + trailingSize;
  if (size !== expected) {
    const errno = size < end ? Errno.UnexpectedEof : Errno.DataError;
    throw errorAt(`the index is of a file of ${expected} bytes, not ${size}`, errno, Math.min(size, expected));
  }
  if (trailing === 'error' && end < size) throw errorAt('trailing data after the last member', Errno.HeaderError, end);
}
