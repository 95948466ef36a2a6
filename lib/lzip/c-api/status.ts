import type { Coder } from '../../polling/coder.js';

/**
 * Calls `method` and returns its result as 1 or 0. Returns -1 if the handle is invalid, or if the coder is closed or
 * has had a fatal error, which shows as a negative `writeSize()`.
 */
export function statusOf(coder: Coder | undefined, method: 'finished' | 'memberFinished'): number {
  return coder && coder.writeSize() >= 0 ? Number(coder[method]()) : -1;
}
