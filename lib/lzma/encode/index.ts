// The only way into the encoding side, which the build seals in one function scope: see scripts/seal.mjs.
export { LzmaEncoder, type LzmaSettings } from './lzma-encoder.js';
