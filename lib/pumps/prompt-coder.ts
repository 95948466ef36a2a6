import type { FlushMode } from './pump.js';
import { hasTimeNow, runInSlice } from './time-slice.js';
import { TimeSlicedCoder } from './time-sliced-coder.js';

/**
 * The coder for streams of messages. It codes and sends within the call of `feed`, and makes a promise only if it must
 * wait for a time slice or for the reader. For a short message, promises would cost as much as the coding.
 */
export class PromptCoder extends TimeSlicedCoder {
  override feed(input: Uint8Array, flush: FlushMode): Promise<void> | void {
    this.pump.startInput(input, flush);
    return this.proceed();
  }

  /** Codes the rest of the input. `hasTurn` means that this coder has just waited for its time in a slice. */
  private proceed(hasTurn = false): Promise<void> | void {
    for (; this.pump.hasMore; hasTurn = false) {
      if (!hasTurn && !hasTimeNow()) return runInSlice(() => this.proceed(true)) as Promise<void>;
      const sending = this.send(this.nextChunk());
      if (sending) return sending.then(() => this.proceed());
    }
    this.endInput();
  }
}
