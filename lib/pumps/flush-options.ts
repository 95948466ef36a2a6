import { checkBoolean, checkInteger } from '../polling/arguments.js';
import type { Format, AnyEncoder } from '../polling/format.js';
import { FlushMode } from './pump.js';

/** Options that every compression stream accepts, in addition to the encoder's. */
export interface FlushOptions {
  /** Follows each chunk with a sync flush, so that a peer can decode it at once. Off by default. */
  flushEachChunk?: boolean | undefined;
  /** zlib's option. Any of zlib's flush constants other than 0 (`Z_NO_FLUSH`) turns on `flushEachChunk`. */
  flush?: number | undefined;
}

/** Returns the error to throw if `encoder` is asked to flush, or undefined if it can flush. */
export function noFlushError(encoder: AnyEncoder, format: Format): RangeError | undefined {
  const reason = encoder.syncFlush ? encoder.whyNoFlush?.() : `the ${format} format has no flush; use lzip or xz`;
  return reason ? new RangeError(reason) : undefined;
}

/**
 * Returns the flush mode to use after each non-empty chunk. Throws a RangeError for an invalid option, and
 * `flushError`, if there is one, when the options ask for flushing.
 */
export function resolveChunkFlush(options: FlushOptions | undefined, flushError: RangeError | undefined): FlushMode {
  const { flushEachChunk = false, flush = 0 } = options ?? {};
  // zlib's flush constants run from 0 (`Z_NO_FLUSH`) to 5 (`Z_BLOCK`).
  const problem = checkBoolean('flushEachChunk', flushEachChunk) ?? checkInteger('flush', flush, 0, 5);
  if (problem) throw new RangeError(problem);
  if (!flushEachChunk && flush === 0) return FlushMode.None;
  if (flushError) throw flushError;
  return FlushMode.Sync;
}
