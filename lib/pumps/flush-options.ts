import { checkBoolean, checkInteger, throwIfBadOption } from '../polling/arguments.js';
import type { Format, AnyEncoder } from '../polling/format.js';
import { FlushMode } from './pump.js';

/** Options that every compression stream accepts, in addition to the encoder's. */
export interface FlushOptions {
  /** Follows each chunk with a sync flush, so that a peer can decode it at once. Off by default. */
  flushEachChunk?: boolean | undefined;
  /** zlib's option. Any of zlib's flush constants other than 0 (`Z_NO_FLUSH`) turns on `flushEachChunk`. */
  flush?: number | undefined;
}

/**
 * Returns a `CoderPlan`'s `chunkFlush` and `flushError`. Throws a RangeError for an invalid option, or if the options
 * ask for flushing and `encoder` cannot flush.
 */
export function resolveFlushOptions(options: FlushOptions | undefined, encoder: AnyEncoder, format: Format) {
  const { flushEachChunk = false, flush = 0 } = options ?? {};
  // zlib's flush constants run from 0 (`Z_NO_FLUSH`) to 5 (`Z_BLOCK`).
  throwIfBadOption(checkBoolean('flushEachChunk', flushEachChunk) ?? checkInteger('flush', flush, 0, 5));
  const whyNoFlush = encoder.syncFlush ? encoder.whyNoFlush?.() : `the ${format} format has no flush; use lzip or xz`;
  const wantsFlushes = flushEachChunk || flush > 0;
  if (wantsFlushes) throwIfBadOption(whyNoFlush);
  const flushError = whyNoFlush ? new RangeError(whyNoFlush) : undefined;
  return { chunkFlush: wantsFlushes ? FlushMode.Sync : FlushMode.None, flushError };
}
