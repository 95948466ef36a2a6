export type { Format } from './polling/format.js';
export { LzipError } from './polling/lzip-error.js';
export type { StreamEnds } from './pumps/web-stream-pair.js';
export type { WebCompressOptions, WebDecompressOptions } from './web/plans.js';
export { compressAsync, decompressAsync } from './web/functions.js';
export { createCompress, createDecompress } from './web/streams.js';
