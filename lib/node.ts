export type { NodeCompressOptions, NodeDecompressOptions } from './node/codings.js';
export type { Format } from './node/formats.js';
export { compressAsync, decompressAsync } from './node/functions.js';
export { type CompressStream, createCompress, createDecompress, type DecompressStream } from './node/streams.js';
