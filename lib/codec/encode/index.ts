// Other code must import the encoding side only through this file, because the build wraps that side in one function
// scope. See scripts/seal.mjs.
export type { EncoderKernel, HotLoops } from './backend.js';
export { LzmaEncoder } from './lzma-encoder.js';
export type { LzmaSettings } from './strategy.js';
