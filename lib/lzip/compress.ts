import type { Bytes } from '../polling/bytes.js';
import { planCompressionStream, WebCoderStream } from '../pumps/web-coder-stream.js';
import type { FlushOptions } from '../pumps/flush-options.js';
import type { ProgressOptions } from '../pumps/progress.js';
import { compressWith } from '../pumps/one-call.js';
import type { EncoderOptions } from './encoder-settings.js';
import { lzipEncoderFormat } from './encoder.js';

/**
 * Compresses bytes, or a string as UTF-8, in one call, and returns the lzip data. With `memberSize`, it writes as many
 * members as the data needs.
 * @throws TypeError if `data` is neither bytes nor a string, and RangeError for a bad option.
 */
export function compress(data: Bytes | string, options?: EncoderOptions): Uint8Array<ArrayBuffer> {
  return compressWith(lzipEncoderFormat, data, options);
}

/** A web stream that compresses to the lzip format. It is used like `CompressionStream`. */
export class LzipCompressionStream extends WebCoderStream {
  /** @throws RangeError for a bad option. */
  constructor(options?: EncoderOptions & FlushOptions & ProgressOptions) {
    super(planCompressionStream(lzipEncoderFormat, options));
  }
}
