export type { Format } from './polling/format.js';
export { LzipError } from './polling/lzip-error.js';
export type { StreamEnds } from './pumps/web-streams.js';
export type { WebCompressOptions, WebDecompressOptions } from './web/codings.js';
export { compressAsync, decompressAsync } from './web/functions.js';
export { createCompress, createDecompress } from './web/streams.js';
