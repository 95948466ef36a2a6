import type { Bytes } from '../polling/bytes.js';
import { planCompressionStream, WebCoderStream } from '../pumps/web-coder-stream.js';
import type { ProgressOptions } from '../pumps/progress.js';
import { compressWith } from '../pumps/one-call.js';
import { lzmaEncoderFormat, type EncoderOptions } from './encoder.js';

/**
 * Compresses bytes, or a string as UTF-8, to the .lzma format in one call.
 * @throws TypeError if `data` is neither bytes nor a string, and RangeError for an invalid option.
 */
export function compress(data: Bytes | string, options?: EncoderOptions): Uint8Array<ArrayBuffer> {
  return compressWith(lzmaEncoderFormat, data, options);
}

/** A web stream that compresses to the .lzma format. Use it like `CompressionStream`. */
export class LzmaCompressionStream extends WebCoderStream {
  /** @throws RangeError for an invalid option. */
  constructor(options?: EncoderOptions & ProgressOptions) {
    super(planCompressionStream(lzmaEncoderFormat, options));
  }
}
