// A chunk may wait a long time in a stream's queue. So what it holds is recorded when it is written, and any error in
// it is reported when its turn comes, after the output of the chunks before it.
import { checkUnchanged, toBytes } from '../polling/bytes.js';
import type { CoderPlan } from './async-coder.js';
import { FlushMode, NO_BYTES } from './pump.js';

/** A message that waits in a queue counts as this many bytes more than it has, so that empty ones count too. */
export const MESSAGE_OVERHEAD = 64;

/** A chunk that waits in the writable side's queue. */
export interface QueuedChunk {
  readonly bytes: Uint8Array;
  /** The size that the chunk had when it was written, to detect that it was transferred while it waited. */
  readonly size: number;
  readonly flush: FlushMode;
  /** Set if the chunk is not valid input. */
  readonly error?: TypeError;
}

/** Records a chunk that has just been written, with the options for it if it is a message. It never throws. */
export function captureChunk(chunk: unknown, { parseMessage, chunkFlush }: CoderPlan, options?: unknown): QueuedChunk {
  try {
    const [bytes, flush] = parseMessage?.(chunk, options) ?? [toBytes(chunk, undefined, 'a chunk')];
    return { bytes, size: bytes.length, flush: flush ?? (bytes.length > 0 ? chunkFlush : FlushMode.None) };
  } catch (error) {
    return { bytes: NO_BYTES, size: 0, flush: FlushMode.None, error: error as TypeError };
  }
}

/** Returns the arguments for `AsyncCoder.feed`. Throws a TypeError for an invalid or transferred chunk. */
export function useChunk({ bytes, size, flush, error }: QueuedChunk): [Uint8Array, FlushMode] {
  if (error) throw error;
  checkUnchanged(bytes, size);
  return [bytes, flush];
}
