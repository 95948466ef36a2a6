// lzip passes over a member in trailing data with status 0. The commands keep that status, and warn.
import type { LzipIndex } from '../lzip/member-index.js';
import { lzipIndexFormat } from '../lzip/index-format.js';
import { failureOf, LzipError } from '../polling/lzip-error.js';
import type { Trailing } from '../pumps/trailing.js';
import { loadIndex } from '../ranges/functions.js';
import type { IoTask } from '../ranges/io-task.js';

export const MEMBER_IN_TRAILING_DATA =
  "the ignored trailing data holds a member header; 'lziprecover-ts -cdi' decodes what is there";

/** Whether all the data before this error was good, and it only tells of a stream in what follows. */
export function isStreamInTrailingData(error: unknown): boolean {
  return error instanceof LzipError && failureOf(error).reason === 'stream in trailing data';
}

/** The index of a lzip file. A member in its trailing data only calls `warn`. */
export function* indexWithWarning(size: number, trailing: Trailing, warn: (text: string) => void): IoTask<LzipIndex> {
  try {
    return yield* loadIndex(lzipIndexFormat, size, { trailing });
  } catch (error) {
    if (!isStreamInTrailingData(error)) throw error;
    warn(MEMBER_IN_TRAILING_DATA);
    return yield* loadIndex(lzipIndexFormat, size, { trailing: 'loose' });
  }
}
