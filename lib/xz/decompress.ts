import { bindDecoding } from '../pumps/bind.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import type { DecoderOptions } from './decoder.js';
import { xzDecoding } from './decoding.js';

/** Options for `decompress` and the decompression streams. */
export interface DecompressOptions extends DecoderOptions, OutputOptions {}

const { code, Stream } = bindDecoding(xzDecoding);

/**
 * Decompresses all streams in one call.
 * @throws TypeError for data that is not bytes, RangeError for a bad option, and LzipError for bad data.
 */
export const decompress = code;

/** Decompresses the .xz format, and is used like `DecompressionStream`. Bad data is a `LzipError`. */
export class XzDecompressionStream extends Stream {}
