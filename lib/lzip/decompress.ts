import type { Bytes } from '../polling/bytes.js';
import { planDecompressionStream, WebCoderStream } from '../pumps/web-coder-stream.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import type { ProgressOptions } from '../pumps/progress.js';
import { decompressWith } from '../pumps/one-call.js';
import { type DecoderOptions, lzipDecoderFormat } from './decoder.js';

/** Options for `decompress` and the decompression streams. */
export interface DecompressOptions extends DecoderOptions, OutputOptions {}

/**
 * Decompresses all members in one call.
 * @throws TypeError for data that is not bytes, RangeError for a bad option, and LzipError for bad data.
 */
export function decompress(data: Bytes, options?: DecompressOptions): Uint8Array<ArrayBuffer> {
  return decompressWith(lzipDecoderFormat, data, options);
}

/** Decompresses the lzip format, and is used like `DecompressionStream`. Bad data is a `LzipError`. */
export class LzipDecompressionStream extends WebCoderStream {
  /** @throws RangeError for a bad option. */
  constructor(options?: DecompressOptions & ProgressOptions) {
    super(planDecompressionStream(lzipDecoderFormat, options));
  }
}
