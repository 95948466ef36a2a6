import type { Bytes } from '../polling/bytes.js';
import { planCompressionStream, WebCoderStream } from '../pumps/web-coder-stream.js';
import type { FlushOptions } from '../pumps/flush-options.js';
import type { StreamOptions } from '../pumps/stream-options.js';
import { compressWith } from '../pumps/one-call.js';
import type { EncoderOptions } from './encoder-settings.js';
import { lzipEncoderFormat } from './encoder.js';

/**
 * Compresses to the lzip format in one call, like `zlib.gzipSync`. With `memberSize`, it writes as many members as the
 * data needs. It blocks the thread until it is done.
 * @param data - Any ArrayBuffer or view of one, or a string to encode as UTF-8.
 * @param options - The encoder's options, such as `level`, `dictionarySize` or `memberSize`.
 * @returns The compressed bytes.
 * @throws TypeError if `data` is neither bytes nor a string.
 * @throws RangeError for an invalid option.
 * @throws LzipError if memory runs out, or if the data disagrees with the option `size`.
 * @example
 * ```ts
 * import { compress } from 'lzlib-ts';
 *
 * const packed = compress('Hello, world', { level: 9 });
 * ```
 */
export function compress(data: Bytes | string, options?: EncoderOptions): Uint8Array<ArrayBuffer> {
  return compressWith(lzipEncoderFormat, data, options);
}

/**
 * A web stream that compresses to the lzip format, like `CompressionStream`. It works on the calling thread, in short
 * slices between turns of the event loop.
 * @example
 * ```ts
 * import { LzipCompressionStream } from 'lzlib-ts';
 *
 * const packed = new Blob(['Hello, world']).stream().pipeThrough(new LzipCompressionStream());
 * ```
 */
export class LzipCompressionStream extends WebCoderStream {
  /**
   * Creates a web stream that compresses to the lzip format, for `pipeThrough`.
   * @param options - The options of `compress`, and also `flushEachChunk`, `signal` and `onProgress`.
   * @throws RangeError for an invalid option.
   */
  constructor(options?: EncoderOptions & FlushOptions & StreamOptions) {
    super(planCompressionStream(lzipEncoderFormat, options));
  }
}
