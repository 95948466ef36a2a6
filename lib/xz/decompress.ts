import type { Bytes } from '../polling/bytes.js';
import { planDecompressionStream, WebDecoderStream } from '../pumps/web-coder-stream.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import type { StreamOptions } from '../pumps/stream-options.js';
import { decompressWith } from '../pumps/one-call.js';
import { type DecoderOptions, xzDecoderFormat } from './decoder.js';
import { sizeFromIndex } from './index-records.js';

/** Options for `decompress` and the decompression streams. */
export interface DecompressOptions extends DecoderOptions, OutputOptions {}

/**
 * Decompresses .xz data in one call, like `zlib.gunzipSync`. If the data has several streams, as joined files do, it
 * decodes them all. It blocks the thread until it is done.
 * @param data - The compressed bytes, as any ArrayBuffer or view of one.
 * @param options - Options such as `maxOutputSize`, `maxDictionarySize` or `trailing`. There are no limits by default,
 * so set the first two for untrusted data.
 * @returns The uncompressed bytes.
 * @throws TypeError if `data` is not bytes.
 * @throws RangeError for an invalid option.
 * @throws LzipError if the data is corrupt, is truncated, or exceeds a limit.
 * @example
 * ```ts
 * import { compress, decompress } from 'lzlib-ts/xz';
 *
 * const data = decompress(compress('Hello, world'), { maxOutputSize: 1 << 20 });
 * console.log(new TextDecoder().decode(data));
 * ```
 */
export function decompress(data: Bytes, options?: DecompressOptions): Uint8Array<ArrayBuffer> {
  return decompressWith(xzDecoderFormat, sizeFromIndex, data, options);
}

/**
 * A web stream that decompresses the .xz format, like `DecompressionStream`. On invalid data it fails with a
 * `LzipError`, once the data before the error has been read.
 * @example
 * ```ts
 * import { XzDecompressionStream } from 'lzlib-ts/xz';
 *
 * const unpack = (file: Blob) => file.stream().pipeThrough(new XzDecompressionStream());
 * ```
 */
export class XzDecompressionStream extends WebDecoderStream {
  /**
   * Creates a web stream that decompresses the .xz format, for `pipeThrough`.
   * @param options - The options of `decompress`, and also `signal` and `onProgress`.
   * @throws RangeError for an invalid option.
   */
  constructor(options?: DecompressOptions & StreamOptions) {
    super(planDecompressionStream(xzDecoderFormat, options));
  }
}
