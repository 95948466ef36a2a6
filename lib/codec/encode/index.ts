// The only way into the encoding side, which the build seals in one function scope: see scripts/seal.mjs.
export { LzmaEncoder } from './lzma-encoder.js';
export type { LzmaSettings } from './strategy.js';
