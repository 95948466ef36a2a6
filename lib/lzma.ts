export { compress, LzmaCompressionStream } from './lzma/compress.js';
export { decompress, type DecompressOptions, LzmaDecompressionStream } from './lzma/decompress.js';
export { Decoder, type DecoderOptions } from './lzma/decoder.js';
export { Encoder, type EncoderOptions } from './lzma/encoder.js';
export type { FilterId } from './filters/catalog.js';
export type { FilterOption } from './filters/options.js';
export { type LzmaProperties, readProperties, writeProperties } from './lzma/properties-header.js';
export type { Bytes } from './polling/bytes.js';
