import { bindEncoding } from '../pumps/bind.js';
import type { EncoderOptions } from './encoder.js';
import { lzmaEncoding } from './encoding.js';

const { code, Stream } = bindEncoding<EncoderOptions, EncoderOptions>(lzmaEncoding);

/**
 * Compresses bytes, or a string as UTF-8, in one call.
 * @throws TypeError for other data, and RangeError for a bad option.
 */
export const compress = code;

/** Compresses to the .lzma format, and is used like `CompressionStream`. */
export class LzmaCompressionStream extends Stream {}
