export { compress, XzCompressionStream } from './xz/compress.js';
export { decompress, type DecompressOptions, XzDecompressionStream } from './xz/decompress.js';
export { Decoder, type DecoderOptions } from './xz/decoder.js';
export { Encoder } from './xz/encoder.js';
export type { EncoderOptions } from './xz/encoder-settings.js';
export type { XzBlock, XzIndex } from './xz/file-index.js';
export type { FilterId } from './xz/filters/catalog.js';
export type { FilterOption } from './xz/filters/options.js';
export { decompressRange, openReader, type RangeOptions, readIndex, type XzReader } from './xz/ranges.js';
