export { type CompressStream, createCompress, createDecompress } from './streams.js';
