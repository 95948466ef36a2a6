import type { Bytes } from '../polling/bytes.js';
import { planCompressionStream, WebCoderStream } from '../pumps/web-coder-stream.js';
import type { FlushOptions } from '../pumps/flush-options.js';
import type { ProgressOptions } from '../pumps/progress.js';
import { compressWith } from '../pumps/one-call.js';
import type { EncoderOptions } from './encoder-settings.js';
import { xzEncoderFormat } from './encoder.js';

/**
 * Compresses bytes, or a string as UTF-8, to the .xz format in one call.
 * @throws TypeError if `data` is neither bytes nor a string, and RangeError for an invalid option.
 */
export function compress(data: Bytes | string, options?: EncoderOptions): Uint8Array<ArrayBuffer> {
  return compressWith(xzEncoderFormat, data, options);
}

/** A web stream that compresses to the .xz format. Use it like `CompressionStream`. */
export class XzCompressionStream extends WebCoderStream {
  /** @throws RangeError for an invalid option. */
  constructor(options?: EncoderOptions & FlushOptions & ProgressOptions) {
    super(planCompressionStream(xzEncoderFormat, options));
  }
}
