// The adapters, applied to lzip.
import type { DecoderOptions } from '../lzip/decoder.js';
import { lzipDecoding } from '../lzip/decoding.js';
import type { EncoderOptions } from '../lzip/encoder-settings.js';
import { lzipEncoding } from '../lzip/encoding.js';
import type { Bytes } from '../polling/bytes.js';
import { compressAs, decompressAs } from './buffers.js';
import type { OutputOptions } from './decoder-pump.js';
import type { FlushOptions } from './flushing.js';
import { FormatCompressionStream, FormatDecompressionStream } from './web-streams.js';

/** Options for `decompress`, `decompressRange` and the decompression streams. */
export interface DecompressOptions extends DecoderOptions, OutputOptions {}

/**
 * Compresses bytes, or a string as UTF-8, in one call. With `memberSize`, it writes as many members as it takes.
 * @throws TypeError for other data, and RangeError for a bad option.
 */
export function compress(data: Bytes | string, options?: EncoderOptions): Uint8Array<ArrayBuffer> {
  return compressAs(lzipEncoding, data, options);
}

/**
 * Decompresses all members in one call.
 * @throws TypeError for data that is not bytes, RangeError for a bad option, and LzipError for bad data.
 */
export function decompress(data: Bytes, options?: DecompressOptions): Uint8Array<ArrayBuffer> {
  return decompressAs(lzipDecoding, data, options);
}

/** Compresses to the lzip format, and is used like `CompressionStream`. */
export class LzipCompressionStream extends FormatCompressionStream<EncoderOptions> {
  /** @throws RangeError for a bad option. */
  constructor(options?: EncoderOptions & FlushOptions) {
    super(lzipEncoding, options);
  }
}

/** Decompresses the lzip format, and is used like `DecompressionStream`. Bad data is a `LzipError`. */
export class LzipDecompressionStream extends FormatDecompressionStream<DecoderOptions> {
  /** @throws RangeError for a bad option. */
  constructor(options?: DecompressOptions) {
    super(lzipDecoding, options);
  }
}
