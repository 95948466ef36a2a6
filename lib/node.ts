export type {
  CompressionOptions as NodeCompressOptions,
  DecompressionOptions as NodeDecompressOptions,
} from './threads/codings.js';
export type { Format } from './polling/format.js';
export { LzipError } from './polling/lzip-error.js';
export { compressAsync, decompressAsync } from './node/functions.js';
export { type CompressStream, createCompress, createDecompress, type DecompressStream } from './node/streams.js';
