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

  /** Never throws: check `errno()`. */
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
   * Makes the next reads give all that any xz decoder needs to decode everything written so far. No input
   * is taken until a read has coded it all. Gives 0 or -1. Behind a branch filter it is refused, with `Errno.BadArgument`,
   * and the stream is unharmed.
   */
  syncFlush(): number {
    const refusal = this.running() && this.whyNoFlush();
    return refusal ? this.refuse(refusal) : this.command(this.running(), (engine) => engine.syncFlush());
  }

  /** @internal */
  whyNoFlush(): string | undefined {
    return this.branchFilter && `there can be no flush behind the ${this.branchFilter} filter, which holds bytes back`;
  }
}

/** How the pumps write .xz. */
export const xzEncoderFormat: EncoderFormat<EncoderOptions> = {
  name: 'xz',
  createEncoder: (options) => new Encoder(options),
};
