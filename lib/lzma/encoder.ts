import type { EncoderFormat } from '../polling/format.js';
import { PollingEncoder } from '../polling/polling-encoder.js';
import { LzmaFileEncoderEngine } from './encoder-engine.js';
import { type CommonEncoderOptions, resolveCommonOptions } from './encoder-settings.js';

/** Options for an `Encoder`. */
export type EncoderOptions = CommonEncoderOptions;

/**
 * Compresses to the .lzma format, or to raw LZMA, by polling: `write` data, call `finish`, and `read` the compressed
 * bytes until `finished()` is true. No call throws or waits for input. A call that fails returns -1, and `errno()` and
 * `errorMessage()` say why.
 * @example
 * ```ts
 * import { Encoder } from 'lzlib-ts/lzma';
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
export class Encoder extends PollingEncoder {
  /**
   * Creates an encoder. It never throws: after an invalid option, `errno()` is `Errno.BadArgument` and every call but
   * `close` fails.
   * @param options - Options such as `level`, `dictionarySize` or `timeLimit`.
   */
  constructor(options?: EncoderOptions) {
    super();
    this.open(() => {
      const settings = resolveCommonOptions('lzma', options);
      if (typeof settings === 'string') return settings;
      this.statedSize = settings.dataSize;
      return new LzmaFileEncoderEngine(settings);
    });
  }
}

/** Describes .lzma encoding to the pumps. */
export const lzmaEncoderFormat: EncoderFormat<EncoderOptions> = {
  name: 'lzma',
  createEncoder: (options) => new Encoder(options),
};
