import { describe } from '../polling/arguments.js';
import { Errno } from '../polling/errno.js';

/**
 * What may follow the last member. `'ignore'` passes over trailing data, but refuses what looks like
 * a corrupt header. `'loose'` allows that too. `'error'` refuses all.
 */
export type Trailing = 'ignore' | 'loose' | 'error';

/** The `trailing` option with its default. Throws a RangeError for a bad one. */
export function resolveTrailing(trailing: unknown = 'ignore'): Trailing {
  if (trailing === 'ignore' || trailing === 'loose' || trailing === 'error') return trailing;
  const given = typeof trailing === 'string' ? `'${trailing}'` : describe(trailing);
  throw new RangeError(`trailing must be 'ignore', 'loose' or 'error', not ${given}`);
}

/** Whether to pass over an error after a good member, found `memberPosition` bytes past its end. */
export function isAllowedTrailing(trailing: Trailing, errno: Errno, memberPosition: number): boolean {
  if (errno === Errno.HeaderError) return trailing !== 'error';
  return trailing === 'loose' && errno === Errno.DataError && memberPosition === 0;
}
