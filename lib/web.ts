export type { Format } from './polling/format.js';
export { LzipError } from './polling/lzip-error.js';
export type { Message, MessageCompressOptions, MessageDecompressOptions } from './calls/message-plans.js';
export type { DecoderStreamEnds, StreamEnds } from './pumps/web-stream-pair.js';
export type { WebCompressOptions, WebDecompressOptions } from './web/plans.js';
export { compressAsync, decompressAsync } from './web/functions.js';
export { createCompress, createDecompress } from './web/streams.js';
export { createMessageCompress, createMessageDecompress } from './web/message-streams.js';
export type { Bytes } from './polling/bytes.js';
