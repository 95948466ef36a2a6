import type { EncoderFormat } from '../polling/format.js';
import { LzipEncoderEngine } from './encoder-engine.js';
import { type EncoderOptions, resolveLzipOptions, resolveMemberSize } from './encoder-settings.js';
import { Errno } from '../polling/errno.js';
import { CoderClass } from '../polling/coder-class.js';
import { PollingEncoder } from '../polling/polling-encoder.js';

/**
 * Compresses to the lzip format by polling: `write` data, call `finish`, and `read` the compressed bytes until
 * `finished()` is true. No call throws or waits for input. A call that fails returns -1, and `errno()` and
 * `errorMessage()` say why.
 * @example
 * ```ts
 * import { Encoder } from 'lzlib-ts';
 *
 * function* pack(input: Uint8Array) {
 *   const encoder = new Encoder({ level: 6 });
 *   const buffer = new Uint8Array(1 << 16);
 *   for (let offset = 0; !encoder.finished(); ) {
 *     const taken = encoder.write(input, offset);
 *     if (taken < 0) throw new Error(encoder.errorMessage());
 *     offset += taken;
 *     if (offset === input.length) encoder.finish();
 *     const count = encoder.read(buffer);
 *     if (count < 0) throw new Error(encoder.errorMessage());
 *     yield buffer.slice(0, count);
 *     if (encoder.memberFinished() && !encoder.finished()) encoder.restartMember(); // only with memberSize
 *   }
 * }
 * ```
 */
export class Encoder extends PollingEncoder<LzipEncoderEngine> {
  /** @internal */
  readonly coderClass = CoderClass.Encoder;

  /**
   * Creates an encoder. It never throws: after an invalid option, `errno()` is `Errno.BadArgument` and every call but
   * `close` fails.
   * @param options - Options such as `level`, `dictionarySize` or `timeLimit`.
   */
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
   * Requests a sync flush, like zlib's `Z_SYNC_FLUSH`: the next reads return all that a peer needs to decode everything
   * written so far. Read until `hasWork()` is false. `write` accepts no input until `read` has carried out the flush.
   * @returns 0, or -1 on failure.
   */
  syncFlush(): number {
    return this.runOnEngine(this.activeEngine(), (engine) => engine.syncFlush());
  }

  /**
   * Starts a new member, which is a self-contained part of the output with its own header and CRC. Input that is not
   * yet encoded goes into the new member. An earlier `finish` or an unfinished `syncFlush` is cancelled, so call it
   * again if you still want it.
   * @param memberSize - The most compressed bytes in the new member: 4096 or more. It defaults to the previous limit.
   * @returns 0, or -1 on failure, as when `memberFinished()` is not yet true.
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
