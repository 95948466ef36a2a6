import type { EncoderFormat } from '../polling/format.js';
import { LzipEncoderEngine } from './encoder-engine.js';
import { type EncoderOptions, resolveLzipOptions, resolveMemberSize } from './encoder-settings.js';
import { Errno } from '../polling/errno.js';
import { PollingEncoder } from '../polling/polling-encoder.js';

/** Compresses to an lzip stream: `write` data, and `read` the compressed bytes. */
export class Encoder extends PollingEncoder<LzipEncoderEngine> {
  /** Never throws: check `errno()`. */
  constructor(options?: EncoderOptions) {
    super();
    this.open(() => {
      const settings = resolveLzipOptions(options);
      if (typeof settings === 'string') return settings;
      this.statedSize = settings.dataSize;
      return new LzipEncoderEngine(settings);
    });
  }

  /**
   * Makes the next reads give all that a peer needs to decode everything written so far. No input is
   * taken until a read has coded it all. Gives 0 or -1.
   */
  syncFlush(): number {
    return this.command(this.running(), (engine) => engine.syncFlush());
  }

  /**
   * Starts a new member once `memberFinished()` is true. It keeps the input not yet coded, and forgets
   * `finish` and a pending flush. The size limit defaults to the last one. Gives 0 or -1.
   */
  restartMember(memberSize?: number | bigint): number {
    const engine = this.running();
    if (!engine) return -1;
    if (!engine.memberFinished()) {
      return this.refuse('restartMember must wait until memberFinished() is true', Errno.SequenceError);
    }
    const size = resolveMemberSize(memberSize === undefined ? engine.memberSize : memberSize);
    if (typeof size === 'string') return this.refuse(size);
    return this.command(engine, () => engine.restartMember(size), true);
  }
}

/** How the pumps write lzip. */
export const lzipEncoderFormat: EncoderFormat<EncoderOptions> = {
  name: 'lzip',
  createEncoder: (options) => new Encoder(options),
};
