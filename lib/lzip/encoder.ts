import type { EncoderFormat } from '../polling/format.js';
import { LzipEncoderEngine } from './encoder-engine.js';
import { type EncoderOptions, resolveLzipOptions, resolveMemberSize } from './encoder-settings.js';
import { Errno } from '../polling/errno.js';
import { PollingEncoder } from '../polling/polling-encoder.js';

/** Compresses to an lzip stream: `write` data, and `read` the compressed bytes. */
export class Encoder extends PollingEncoder<LzipEncoderEngine> {
  /** Creates an encoder. It never throws, so check `errno()` for failure. */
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
   * Requests a flush, so that the next reads return all that a peer needs to decode everything written so far. `write`
   * accepts no input until `read` has carried out the flush. Returns 0, or -1 on error.
   */
  syncFlush(): number {
    return this.runOnEngine(this.activeEngine(), (engine) => engine.syncFlush());
  }

  /**
   * Starts a new member, which is allowed once `memberFinished()` is true. It keeps the input that is not yet encoded,
   * and cancels `finish` and any pending flush. `memberSize` defaults to the previous member's size limit. Returns 0,
   * or -1 on error.
   */
  restartMember(memberSize?: number | bigint): number {
    const engine = this.activeEngine();
    if (!engine) return -1;
    if (!engine.memberFinished()) {
      return this.failCall('restartMember must wait until memberFinished() is true', Errno.SequenceError);
    }
    const size = resolveMemberSize(memberSize === undefined ? engine.memberSize : memberSize);
    if (typeof size === 'string') return this.failCall(size);
    return this.runOnEngine(engine, () => engine.restartMember(size), /* clearsErrno */ true);
  }
}

/** Describes lzip encoding to the pumps, which drive the coders of every format. */
export const lzipEncoderFormat: EncoderFormat<EncoderOptions> = {
  name: 'lzip',
  createEncoder: (options) => new Encoder(options),
};
