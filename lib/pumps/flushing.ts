import { checkBoolean, checkInteger } from '../polling/arguments.js';
import { Then } from './pump.js';

/** What every compression stream takes, beside the encoder's options. */
export interface FlushOptions {
  /** Follows each chunk with a sync flush, so that a peer can decode it at once. Off by default. */
  flushEachChunk?: boolean | undefined;
  /** zlib's option: any of its flush constants but 0 means `flushEachChunk`. */
  flush?: number | undefined;
}

/** The error for asking a flush of a format that has none. */
export function noFlushError(formatName: string): RangeError {
  return new RangeError(`the ${formatName} format has no flush; use lzip or xz`);
}

/** What follows each chunk that holds data. Throws a RangeError for a bad option. */
export function resolveChunkSequel(options: FlushOptions | undefined, formatName: string, canFlush: boolean): Then {
  const { flushEachChunk = false, flush = 0 } = options ?? {};
  const problem = checkBoolean('flushEachChunk', flushEachChunk) ?? checkInteger('flush', flush, 0, 5);
  if (problem) throw new RangeError(problem);
  if (!flushEachChunk && flush === 0) return Then.More;
  if (!canFlush) throw noFlushError(formatName);
  return Then.Flush;
}
