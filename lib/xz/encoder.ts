import type { EncoderFormat } from '../polling/format.js';
import { PollingEncoder } from '../polling/polling-encoder.js';
import { BlockEngine } from './block-engine.js';
import { MultiBlockEngine } from './multi-block-engine.js';
import { SingleBlockEngine } from './single-block-engine.js';
import { type EncoderOptions, resolveXzOptions } from './encoder-settings.js';

/** Compresses to an .xz stream, or to raw LZMA2: `write` data, and `read` the compressed bytes. */
export class Encoder extends PollingEncoder<BlockEngine | MultiBlockEngine> {
  /** @internal */
  private branchFilter: string | undefined;

  /** Never throws. Check `errno()` to see whether the options were accepted. */
  constructor(options?: EncoderOptions) {
    super();
    this.open(() => {
      const settings = resolveXzOptions(options);
      if (typeof settings === 'string') return settings;
      this.statedSize = settings.dataSize;
      this.branchFilter = settings.filters.find(({ id }) => id !== 'delta')?.id;
      return new (settings.raw ? BlockEngine : settings.blockSize < Infinity ? MultiBlockEngine : SingleBlockEngine)(
        settings,
      );
    });
  }

  /**
   * Flushes the encoder, so that the next reads return all that any xz decoder needs to decode everything written so
   * far. No input is accepted until `read` has encoded all of it. Returns 0 on success, or -1 on failure.
   *
   * With a branch filter, the call fails with `Errno.BadArgument` and the stream remains usable.
   */
  syncFlush(): number {
    const refusal = this.activeEngine() && this.whyNoFlush();
    return refusal ? this.failCall(refusal) : this.runOnEngine(this.activeEngine(), (engine) => engine.syncFlush());
  }

  /** @internal */
  whyNoFlush(): string | undefined {
    return this.branchFilter && `there can be no flush behind the ${this.branchFilter} filter, which holds bytes back`;
  }
}

/** Describes .xz encoding to the pumps. */
export const xzEncoderFormat: EncoderFormat<EncoderOptions> = {
  name: 'xz',
  createEncoder: (options) => new Encoder(options),
};
