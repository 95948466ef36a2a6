export type {
  CompressionOptions as NodeCompressOptions,
  DecompressionOptions as NodeDecompressOptions,
} from './calls/options.js';
export type { Message, MessageCompressOptions, MessageDecompressOptions } from './calls/message-plans.js';
export type { Format } from './polling/format.js';
export { LzipError } from './polling/lzip-error.js';
export { compressAsync, decompressAsync } from './node/functions.js';
export { type CompressStream, createCompress, createDecompress } from './node/streams.js';
export type { CoderStream } from './node/pump-stream.js';
export type { DecompressStream } from './node/decoder-stream.js';
export { createMessageCompress, createMessageDecompress, type MessageCompressStream } from './node/message-streams.js';
export type { Bytes } from './polling/bytes.js';
