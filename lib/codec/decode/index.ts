// The only way into the decoding side, which the build seals in one function scope: see scripts/seal.mjs.
export { LzmaDecoder, type SavedDecoder } from './lzma-decoder.js';
export { RANGE_START_SIZE } from './range-decoder.js';
export { StopReason } from './state.js';
export type { Kernel, SymbolLoop, AcquireKernel } from './symbol-loop.js';
export type { DecoderWindow } from './window.js';
