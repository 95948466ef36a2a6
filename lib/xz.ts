export { compress, XzCompressionStream } from './xz/compress.js';
export { decompress, type DecompressOptions, XzDecompressionStream } from './xz/decompress.js';
export { Decoder, type DecoderOptions } from './xz/decoder.js';
export { Encoder } from './xz/encoder.js';
export type { EncoderOptions } from './xz/encoder-settings.js';
