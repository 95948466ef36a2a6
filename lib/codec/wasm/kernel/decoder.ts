// The exports of the decoder's module. This folder runs only as WebAssembly, which scripts/compiler makes of it.
export { crc64, updateCrc32, updateCrc64 } from './crc.js';
export { input, model, registers } from './range-decoder.js';
export { decodeSymbols } from './symbols.js';
