import { PollingCoder } from '../polling/polling-coder.js';
import { EncoderEngine } from './encoder-engine.js';
import { type EncoderOptions, resolveEncoderOptions } from './encoder-settings.js';

/** Compresses to an .xz stream: `write` data, and `read` the compressed bytes. */
export class Encoder extends PollingCoder<EncoderEngine> {
  /** Never throws: check `errno()`. */
  constructor(options?: EncoderOptions) {
    super();
    this.open(() => {
      const settings = resolveEncoderOptions(options);
      return typeof settings === 'string' ? settings : new EncoderEngine(settings);
    });
  }

  /**
   * Makes the next reads give all that any xz decoder needs to decode everything written so far. No input
   * is taken until a read has coded it all. Gives 0 or -1.
   */
  syncFlush(): number {
    return this.command(this.running(), (engine) => engine.syncFlush());
  }
}
