// Other code must import the encoding side only through this file, because the build wraps that side in function
// scopes. See scripts/seal.mjs.
export type { EncoderKernel } from '../encoder-backend.js';
export type { KernelSource } from './backend-choice.js';
export { LongInputEncoder } from './long-input-encoder.js';
export { LzmaEncoder } from './lzma-encoder.js';
export { type BitObserver, EncoderRegister, observeBits } from './range-encoder.js';
export { type LzmaSettings, MessageSearch } from './strategy.js';
