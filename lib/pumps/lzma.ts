// The adapters, applied to .lzma.
import type { DecoderOptions } from '../lzma/decoder.js';
import { lzmaDecoding } from '../lzma/decoding.js';
import type { EncoderOptions } from '../lzma/encoder.js';
import { lzmaEncoding } from '../lzma/encoding.js';
import type { Bytes } from '../polling/bytes.js';
import { compressAs, decompressAs } from './buffers.js';
import type { OutputOptions } from './decoder-pump.js';
import { FormatCompressionStream, FormatDecompressionStream } from './web-streams.js';

/** Options for `decompress` and the decompression stream. */
export interface DecompressOptions extends DecoderOptions, OutputOptions {}

/**
 * Compresses bytes, or a string as UTF-8, in one call.
 * @throws TypeError for other data, and RangeError for a bad option.
 */
export function compress(data: Bytes | string, options?: EncoderOptions): Uint8Array<ArrayBuffer> {
  return compressAs(lzmaEncoding, data, options);
}

/**
 * Decompresses the stream in one call.
 * @throws TypeError for data that is not bytes, RangeError for a bad option, and LzipError for bad data.
 */
export function decompress(data: Bytes, options?: DecompressOptions): Uint8Array<ArrayBuffer> {
  return decompressAs(lzmaDecoding, data, options);
}

/** Compresses to the .lzma format, and is used like `CompressionStream`. */
export class LzmaCompressionStream extends FormatCompressionStream<EncoderOptions> {
  /** @throws RangeError for a bad option. */
  constructor(options?: EncoderOptions) {
    super(lzmaEncoding, options);
  }
}

/** Decompresses the .lzma format, and is used like `DecompressionStream`. Bad data is a `LzipError`. */
export class LzmaDecompressionStream extends FormatDecompressionStream<DecoderOptions> {
  /** @throws RangeError for a bad option. */
  constructor(options?: DecompressOptions) {
    super(lzmaDecoding, options);
  }
}
