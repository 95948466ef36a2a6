// The rules for trailing data, which is whatever follows the last member of the input.
import { checkChoice, throwIfBadOption } from '../polling/arguments.js';
import { concatBytes } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import type { Failure } from '../polling/failure.js';
import type { Format, StreamStart } from '../polling/format.js';
import { type LzipError, errorFromFailure } from '../polling/lzip-error.js';

/**
 * What may follow the last member. `'ignore'` skips trailing data, unless it looks like a corrupt header or contains
 * the start of another stream. `'loose'` skips those too. `'error'` refuses all trailing data.
 */
export type Trailing = 'ignore' | 'loose' | 'error';

/** Returns the `trailing` option, or its default. Throws a RangeError if it is invalid. */
export function resolveTrailing(trailing: unknown = 'ignore'): Trailing {
  throwIfBadOption(checkChoice('trailing', trailing, ['ignore', 'loose', 'error']));
  return trailing as Trailing;
}

/**
 * Returns whether a decoder's error only means trailing data that `trailing` allows. The error was found
 * `memberPosition` bytes after the end of a valid member. `Errno.HeaderError` means that no header is there, and
 * `Errno.DataError` at position 0 means that the bytes look like a corrupt header.
 */
export function isAllowedTrailing(trailing: Trailing, errno: Errno, memberPosition: number): boolean {
  if (errno === Errno.HeaderError) return trailing !== 'error';
  return trailing === 'loose' && errno === Errno.DataError && memberPosition === 0;
}

/**
 * Returns `failure`, with the advice to use `'loose'` added if only that setting would allow it. `memberPosition` is as
 * for `isAllowedTrailing`.
 */
export function suggestLoose<Kind extends Failure>(failure: Kind, memberPosition: number): Kind {
  const needsLoose = failure.errno === Errno.DataError && memberPosition === 0;
  return needsLoose ? { ...failure, suggestedOption: 'loose' } : failure;
}

/** Returns the error for trailing data in which another stream starts, at the input position `position`. */
export function streamInTrailingDataError(format: Format, position: number): LzipError {
  const cause = `trailing data holds the start of another ${format === 'lzip' ? 'member' : 'stream'}, whose data would be lost`;
  return errorFromFailure({
    errno: Errno.DataError,
    cause,
    position,
    reason: 'stream in trailing data',
    suggestedOption: 'loose',
  });
}

/** Searches trailing data, chunk by chunk, for the start of another stream. */
export class TrailingSearch {
  /** How many bytes have been ruled out as a start. */
  private searchedSize = 0;
  /** The bytes after those, which are too few to test until more arrive. */
  private tail: Uint8Array = new Uint8Array(0);

  constructor(private readonly start: StreamStart) {}

  /**
   * Searches the next chunk. Returns the offset in the trailing data at which a stream starts, or -1 if none has so
   * far.
   */
  search(chunk: Uint8Array): number {
    const { start, searchedSize } = this;
    const bytes = concatBytes([this.tail, chunk]);
    let index = 0;
    for (; index + start.size <= bytes.length; index++) {
      if (start.isAt(bytes, index, searchedSize + index === 0)) return searchedSize + index;
    }
    this.searchedSize += index;
    this.tail = bytes.slice(index);
    return -1;
  }
}
