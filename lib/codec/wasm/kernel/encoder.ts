// The exports of the encoder's module.
export * from '../../encode/hot-loops.js';
export { crc64, updateCrc32, updateCrc64 } from './crc.js';
