// The adapters, applied to .xz.
import type { DecoderOptions } from '../xz/decoder.js';
import { xzDecoding } from '../xz/decoding.js';
import type { EncoderOptions } from '../xz/encoder-settings.js';
import { xzEncoding } from '../xz/encoding.js';
import type { Bytes } from '../polling/bytes.js';
import { compressAs, decompressAs } from './buffers.js';
import type { OutputOptions } from './decoder-pump.js';
import type { FlushOptions } from './flushing.js';
import { FormatCompressionStream, FormatDecompressionStream } from './web-streams.js';

/** Options for `decompress` and the decompression stream. */
export interface DecompressOptions extends DecoderOptions, OutputOptions {}

/**
 * Compresses bytes, or a string as UTF-8, in one call.
 * @throws TypeError for other data, and RangeError for a bad option.
 */
export function compress(data: Bytes | string, options?: EncoderOptions): Uint8Array<ArrayBuffer> {
  return compressAs(xzEncoding, data, options);
}

/**
 * Decompresses all streams in one call.
 * @throws TypeError for data that is not bytes, RangeError for a bad option, and LzipError for bad data.
 */
export function decompress(data: Bytes, options?: DecompressOptions): Uint8Array<ArrayBuffer> {
  return decompressAs(xzDecoding, data, options);
}

/** Compresses to the .xz format, and is used like `CompressionStream`. */
export class XzCompressionStream extends FormatCompressionStream<EncoderOptions> {
  /** @throws RangeError for a bad option. */
  constructor(options?: EncoderOptions & FlushOptions) {
    super(xzEncoding, options);
  }
}

/** Decompresses the .xz format, and is used like `DecompressionStream`. Bad data is a `LzipError`. */
export class XzDecompressionStream extends FormatDecompressionStream<DecoderOptions> {
  /** @throws RangeError for a bad option. */
  constructor(options?: DecompressOptions) {
    super(xzDecoding, options);
  }
}
