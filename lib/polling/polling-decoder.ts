import type { DecoderEngine } from './decoder-engine.js';
import { PollingCoder } from './polling-coder.js';

/** The calls that every format's decoder adds to a coder's. */
export abstract class PollingDecoder<E extends DecoderEngine = DecoderEngine> extends PollingCoder<E> {
  /** Drops all input, output and errors, and sets the counters to 0. Gives 0 or -1. */
  reset(): number {
    return this.command(this.engine, (engine) => engine.reset(), true);
  }

  /** A copy of what was written and not consumed, such as the bytes that follow a member. */
  unusedInput(): Uint8Array<ArrayBuffer> {
    return this.engine?.unusedInput() ?? new Uint8Array(0);
  }
}
