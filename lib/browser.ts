export * from './index.js';
export * from './web.js';
export * from './wasm.js';
export * as xz from './xz.js';
export * as lzma from './lzma.js';
