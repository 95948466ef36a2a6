export type {
  CompressionOptions as NodeCompressOptions,
  DecompressionOptions as NodeDecompressOptions,
} from './calls/options.js';
export type { Format } from './polling/format.js';
export { LzipError } from './polling/lzip-error.js';
export { compressAsync, decompressAsync } from './node/functions.js';
export { type CompressStream, createCompress, createDecompress, type DecompressStream } from './node/streams.js';
