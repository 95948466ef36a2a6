import type { Bytes } from '../polling/bytes.js';
import { planDecompressionStream, WebDecoderStream } from '../pumps/web-coder-stream.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import type { ProgressOptions } from '../pumps/progress.js';
import { decompressWith } from '../pumps/one-call.js';
import { type DecoderOptions, lzipDecoderFormat } from './decoder.js';

/** Options for `decompress` and the decompression streams. */
export interface DecompressOptions extends DecoderOptions, OutputOptions {}

/**
 * Decompresses all members of lzip data in one call, and returns the uncompressed bytes.
 * @throws TypeError for data that is not bytes, RangeError for a bad option, and LzipError for bad data.
 */
export function decompress(data: Bytes, options?: DecompressOptions): Uint8Array<ArrayBuffer> {
  return decompressWith(lzipDecoderFormat, data, options);
}

/**
 * A web stream that decompresses the lzip format. It is used like `DecompressionStream`, and fails with a `LzipError`
 * on bad data.
 */
export class LzipDecompressionStream extends WebDecoderStream {
  /** @throws RangeError for a bad option. */
  constructor(options?: DecompressOptions & ProgressOptions) {
    super(planDecompressionStream(lzipDecoderFormat, options));
  }
}
