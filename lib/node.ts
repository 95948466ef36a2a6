export { type CompressStream, createCompress, createDecompress } from './node/streams.js';
