import { bindEncoding } from '../pumps/bind.js';
import { xzEncoding } from './encoding.js';

const { code, Stream } = bindEncoding(xzEncoding);

/**
 * Compresses bytes, or a string as UTF-8, in one call.
 * @throws TypeError for other data, and RangeError for a bad option.
 */
export const compress = code;

/** Compresses to the .xz format, and is used like `CompressionStream`. */
export class XzCompressionStream extends Stream {}
