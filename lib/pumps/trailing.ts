import { checkChoice } from '../polling/arguments.js';
import { Errno } from '../polling/errno.js';

/**
 * What may follow the last member. `'ignore'` passes over trailing data, but refuses what looks like
 * a corrupt header. `'loose'` allows that too. `'error'` refuses all.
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
