import type { EncoderFormat } from '../polling/format.js';
import { PollingEncoder } from '../polling/polling-encoder.js';
import { BlockEngine } from './block-engine.js';
import { MultiBlockEngine } from './multi-block-engine.js';
import { SingleBlockEngine } from './single-block-engine.js';
import { type EncoderOptions, resolveXzOptions } from './encoder-settings.js';

/**
 * Compresses to the .xz format, or to raw LZMA2, by polling: `write` data, call `finish`, and `read` the compressed
 * bytes until `finished()` is true. No call throws or waits for input. A call that fails returns -1, and `errno()` and
 * `errorMessage()` say why.
 * @example
 * ```ts
 * import { Encoder } from 'lzlib-ts/xz';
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
 *   }
 * }
 * ```
 */
export class Encoder extends PollingEncoder<BlockEngine | MultiBlockEngine> {
  /** @internal */
  private branchFilter: string | undefined;

  /**
   * Creates an encoder. It never throws: after an invalid option, `errno()` is `Errno.BadArgument` and every call but
   * `close` fails.
   * @param options - Options such as `level`, `dictionarySize` or `timeLimit`.
   */
  constructor(options?: EncoderOptions) {
    super();
    this.open(() => {
      const settings = resolveXzOptions(options);
      if (typeof settings === 'string') return settings;
      this.statedSize = settings.dataSize;
      this.branchFilter = settings.filters.find(({ id }) => id !== 'delta')?.id;
      if (settings.raw) return new BlockEngine(settings);
      return settings.blockSize < Infinity ? new MultiBlockEngine(settings) : new SingleBlockEngine(settings);
    });
  }

  /**
   * Requests a sync flush, like zlib's `Z_SYNC_FLUSH`: the next reads return all that any xz decoder needs to decode
   * everything written so far. `write` accepts no input until `read` has carried out the flush.
   * @returns 0, or -1 on failure. With any filter but delta it fails with `Errno.BadArgument`, and the stream remains
   * usable.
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
