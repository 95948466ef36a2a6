import type { Bytes } from '../polling/bytes.js';
import { planCompressionStream, WebCoderStream } from '../pumps/web-coder-stream.js';
import type { FlushOptions } from '../pumps/flush-options.js';
import type { ProgressOptions } from '../pumps/progress.js';
import { compressWith } from '../pumps/one-call.js';
import type { EncoderOptions } from './encoder-settings.js';
import { lzipEncoderFormat } from './encoder.js';

/**
 * Compresses bytes, or a string as UTF-8, in one call. With `memberSize`, it writes as many members as it takes.
 * @throws TypeError for other data, and RangeError for a bad option.
 */
export function compress(data: Bytes | string, options?: EncoderOptions): Uint8Array<ArrayBuffer> {
  return compressWith(lzipEncoderFormat, data, options);
}

/** Compresses to the lzip format, and is used like `CompressionStream`. */
export class LzipCompressionStream extends WebCoderStream {
  /** @throws RangeError for a bad option. */
  constructor(options?: EncoderOptions & FlushOptions & ProgressOptions) {
    super(planCompressionStream(lzipEncoderFormat, options));
  }
}
