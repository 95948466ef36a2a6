import type { DecoderEngine } from './decoder-engine.js';
import { PollingCoder } from './polling-coder.js';

/** The base class of every format's decoder. It adds the methods that only decoders have. */
export abstract class PollingDecoder<E extends DecoderEngine = DecoderEngine> extends PollingCoder<E> {
  /**
   * Discards all input, output and errors, and sets the counters to 0.
   * @returns 0, or -1 on failure.
   */
  reset(): number {
    return this.runOnEngine(this.engine, (engine) => engine.reset(), true);
  }

  /** Counts data that another decoder has produced, from earlier in the same input, toward the limit. @internal */
  countOutput(size: number): void {
    if (this.engine) this.engine.deliveredSize = size;
  }

  /** @returns A copy of the input that was written but not consumed, such as the bytes that follow a member. */
  unusedInput(): Uint8Array<ArrayBuffer> {
    return this.engine?.unusedInput() ?? new Uint8Array(0);
  }
}
