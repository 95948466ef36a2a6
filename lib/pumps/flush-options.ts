import { checkBoolean, checkInteger } from '../polling/arguments.js';
import type { Format, AnyEncoder } from '../polling/format.js';
import { FlushMode } from './pump.js';

/** What every compression stream takes, beside the encoder's options. */
export interface FlushOptions {
  /** Follows each chunk with a sync flush, so that a peer can decode it at once. Off by default. */
  flushEachChunk?: boolean | undefined;
  /** zlib's option: any of its flush constants but 0 means `flushEachChunk`. */
  flush?: number | undefined;
}

/** The error for asking a flush of an encoder that has none. */
export function noFlushError(encoder: AnyEncoder, format: Format): RangeError | undefined {
  const reason = encoder.syncFlush ? encoder.whyNoFlush?.() : `the ${format} format has no flush; use lzip or xz`;
  return reason ? new RangeError(reason) : undefined;
}

/** What follows each chunk that holds data. Throws a RangeError for a bad option. */
export function resolveChunkFlush(options: FlushOptions | undefined, flushError: RangeError | undefined): FlushMode {
  const { flushEachChunk = false, flush = 0 } = options ?? {};
  const problem = checkBoolean('flushEachChunk', flushEachChunk) ?? checkInteger('flush', flush, 0, 5);
  if (problem) throw new RangeError(problem);
  if (!flushEachChunk && flush === 0) return FlushMode.None;
  if (flushError) throw flushError;
  return FlushMode.Sync;
}
