// Handles trailing data that contains another member. The library treats that as an error, but lzip ignores it and
// exits with status 0. The commands keep that status, and print a warning.
import type { LzipIndex } from '../lzip/member-index.js';
import { lzipIndexFormat } from '../lzip/index-format.js';
import { failureOf, LzipError } from '../polling/lzip-error.js';
import type { Trailing } from '../pumps/trailing.js';
import { loadIndex } from '../ranges/functions.js';
import type { IoTask } from '../ranges/io-task.js';

export const MEMBER_IN_TRAILING_DATA =
  "the ignored trailing data holds a member header; 'lziprecover-ts -cdi' decodes what is there";

/**
 * Returns whether `error` only reports another stream in the trailing data, so that all the data before it is valid.
 */
export function isStreamInTrailingData(error: unknown): boolean {
  return error instanceof LzipError && failureOf(error).reason === 'stream in trailing data';
}

/** Reads and returns the index of an lzip file. For a member in its trailing data, calls `warn` instead of throwing. */
export function* indexWithWarning(size: number, trailing: Trailing, warn: (text: string) => void): IoTask<LzipIndex> {
  try {
    return yield* loadIndex(lzipIndexFormat, size, { trailing });
  } catch (error) {
    if (!isStreamInTrailingData(error)) throw error;
    warn(MEMBER_IN_TRAILING_DATA);
    return yield* loadIndex(lzipIndexFormat, size, { trailing: 'loose' });
  }
}
