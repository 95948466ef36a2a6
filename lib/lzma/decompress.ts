import type { Bytes } from '../polling/bytes.js';
import { planDecompressionStream, WebDecoderStream } from '../pumps/web-coder-stream.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import type { StreamOptions } from '../pumps/stream-options.js';
import { decompressWith } from '../pumps/one-call.js';
import { type DecoderOptions, lzmaDecoderFormat } from './decoder.js';
import { sizeFromHeader } from './header.js';

/** Options for `decompress` and the decompression streams. */
export interface DecompressOptions extends DecoderOptions, OutputOptions {}

/**
 * Decompresses .lzma data in one call, like `zlib.gunzipSync`. The format has no checksum, so damage can go unnoticed.
 * It blocks the thread until it is done.
 * @param data - The compressed bytes, as any ArrayBuffer or view of one.
 * @param options - Options such as `maxOutputSize`, `maxDictionarySize` or `raw`. There are no limits by default, so
 * set the first two for untrusted data.
 * @returns The uncompressed bytes.
 * @throws TypeError if `data` is not bytes.
 * @throws RangeError for an invalid option.
 * @throws LzipError if the data is corrupt, is truncated, or exceeds a limit.
 * @example
 * ```ts
 * import { compress, decompress } from 'lzlib-ts/lzma';
 *
 * const data = decompress(compress('Hello, world'), { maxOutputSize: 1 << 20 });
 * console.log(new TextDecoder().decode(data));
 * ```
 */
export function decompress(data: Bytes, options?: DecompressOptions): Uint8Array<ArrayBuffer> {
  return decompressWith(lzmaDecoderFormat, sizeFromHeader, data, options);
}

/**
 * A web stream that decompresses the .lzma format, like `DecompressionStream`. On invalid data it fails with a
 * `LzipError`, once the data before the error has been read.
 * @example
 * ```ts
 * import { LzmaDecompressionStream } from 'lzlib-ts/lzma';
 *
 * const unpack = (file: Blob) => file.stream().pipeThrough(new LzmaDecompressionStream());
 * ```
 */
export class LzmaDecompressionStream extends WebDecoderStream {
  /**
   * Creates a web stream that decompresses the .lzma format, for `pipeThrough`.
   * @param options - The options of `decompress`, and also `signal` and `onProgress`.
   * @throws RangeError for an invalid option.
   */
  constructor(options?: DecompressOptions & StreamOptions) {
    super(planDecompressionStream(lzmaDecoderFormat, options));
  }
}
