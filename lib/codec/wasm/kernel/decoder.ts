// The exports of the decoder's module. This folder runs only as WebAssembly, which scripts/compiler makes of it.
export { decoderRegisters as registers, input, model } from '../../decode/range-decoder.kernel.js';
export { decodeSymbols } from '../../decode/symbols.js';
export { crc64, updateCrc32, updateCrc64 } from './crc.js';
