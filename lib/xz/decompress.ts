import type { Bytes } from '../polling/bytes.js';
import { planDecompressionStream, WebDecoderStream } from '../pumps/web-coder-stream.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import type { ProgressOptions } from '../pumps/progress.js';
import { decompressWith } from '../pumps/one-call.js';
import { type DecoderOptions, xzDecoderFormat } from './decoder.js';

/** Options for `decompress` and the decompression streams. */
export interface DecompressOptions extends DecoderOptions, OutputOptions {}

/**
 * Decompresses all the .xz streams in `data` in one call.
 * @throws TypeError if `data` is not bytes, RangeError for an invalid option, and LzipError for invalid data.
 */
export function decompress(data: Bytes, options?: DecompressOptions): Uint8Array<ArrayBuffer> {
  return decompressWith(xzDecoderFormat, data, options);
}

/**
 * A web stream that decompresses the .xz format. Use it like `DecompressionStream`. Invalid data makes it fail with a
 * `LzipError`.
 */
export class XzDecompressionStream extends WebDecoderStream {
  /** @throws RangeError for an invalid option. */
  constructor(options?: DecompressOptions & ProgressOptions) {
    super(planDecompressionStream(xzDecoderFormat, options));
  }
}
