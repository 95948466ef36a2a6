import type { Bytes } from '../polling/bytes.js';
import { planDecompressionStream, WebDecoderStream } from '../pumps/web-coder-stream.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import type { ProgressOptions } from '../pumps/progress.js';
import { decompressWith } from '../pumps/one-call.js';
import { type DecoderOptions, lzmaDecoderFormat } from './decoder.js';

/** Options for `decompress` and the decompression streams. */
export interface DecompressOptions extends DecoderOptions, OutputOptions {}

/**
 * Decompresses an .lzma stream in one call.
 * @throws TypeError if `data` is not bytes, RangeError for an invalid option, and LzipError for invalid data.
 */
export function decompress(data: Bytes, options?: DecompressOptions): Uint8Array<ArrayBuffer> {
  return decompressWith(lzmaDecoderFormat, data, options);
}

/**
 * A web stream that decompresses the .lzma format. Use it like `DecompressionStream`. Invalid data makes it fail with a
 * `LzipError`.
 */
export class LzmaDecompressionStream extends WebDecoderStream {
  /** @throws RangeError for an invalid option. */
  constructor(options?: DecompressOptions & ProgressOptions) {
    super(planDecompressionStream(lzmaDecoderFormat, options));
  }
}
