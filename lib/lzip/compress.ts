import { bindEncoding } from '../pumps/bind.js';
import { lzipEncoding } from './encoding.js';

const { code, Stream } = bindEncoding(lzipEncoding);

/**
 * Compresses bytes, or a string as UTF-8, in one call. With `memberSize`, it writes as many members as it takes.
 * @throws TypeError for other data, and RangeError for a bad option.
 */
export const compress = code;

/** Compresses to the lzip format, and is used like `CompressionStream`. */
export class LzipCompressionStream extends Stream {}
