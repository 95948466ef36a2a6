// Other code imports the decoding side through this file, because the build wraps that side in one function scope to
// keep its hot loops fast. See scripts/seal.mjs.
export { LzmaDecoder } from './lzma-decoder.js';
export { RANGE_START_SIZE } from './range-decoder.js';
export { DecoderRegister, StopReason } from './state.js';
export type { DecoderKernel, SymbolLoop, AcquireKernel } from './symbol-loop.js';
export type { DecoderWindow } from './window.js';
