import { checkChoice } from '../polling/arguments.js';
import { concatBytes } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import type { Failure } from '../polling/failure.js';
import type { Format, StreamStart } from '../polling/format.js';
import { type LzipError, errorFromFailure } from '../polling/lzip-error.js';

/**
 * What may follow the last member. `'ignore'` passes over trailing data, but refuses what looks like
 * a corrupt header, or holds the start of another stream. `'loose'` allows those too. `'error'` refuses all.
 */
export type Trailing = 'ignore' | 'loose' | 'error';

/** The `trailing` option with its default. Throws a RangeError for a bad one. */
export function resolveTrailing(trailing: unknown = 'ignore'): Trailing {
  const problem = checkChoice('trailing', trailing, ['ignore', 'loose', 'error']);
  if (problem) throw new RangeError(problem);
  return trailing as Trailing;
}

/** Whether to pass over an error after a good member, found `memberPosition` bytes past its end. */
export function isAllowedTrailing(trailing: Trailing, errno: Errno, memberPosition: number): boolean {
  if (errno === Errno.HeaderError) return trailing !== 'error';
  return trailing === 'loose' && errno === Errno.DataError && memberPosition === 0;
}

/** The same failure, found there too, with the advice to use `'loose'` if only that would pass over it. */
export function withLooseRemedy<Kind extends Failure>(failure: Kind, memberPosition: number): Kind {
  const needsLoose = failure.errno === Errno.DataError && isAllowedTrailing('loose', failure.errno, memberPosition);
  return needsLoose ? { ...failure, remedy: 'loose' } : failure;
}

/** The error for trailing data in which another stream starts, at `position`. */
export function streamInTrailingData(format: Format, position: number): LzipError {
  const cause = `trailing data holds the start of another ${format === 'lzip' ? 'member' : 'stream'}, whose data would be lost`;
  return errorFromFailure({
    errno: Errno.DataError,
    cause,
    position,
    reason: 'stream in trailing data',
    remedy: 'loose',
  });
}

/** Looks through trailing data, piece by piece, for the start of another stream. */
export class TrailingSearch {
  /** How many bytes have been ruled out as a start. */
  private passed = 0;
  /** Those after them, which are too few to judge. */
  private tail: Uint8Array = new Uint8Array(0);

  constructor(private readonly start: StreamStart) {}

  /** Takes the next piece. Gives how far into the trailing data a stream starts, or -1 if none does so far. */
  search(piece: Uint8Array): number {
    const { start, passed } = this;
    const bytes = concatBytes([this.tail, piece]);
    let index = 0;
    for (; index + start.size <= bytes.length; index++) {
      if (start.isAt(bytes, index, passed + index === 0)) return passed + index;
    }
    this.passed += index;
    this.tail = bytes.slice(index);
    return -1;
  }
}
