export { useWasm, useWasmEncoder } from './codec/wasm/use-wasm.js';
export { LzipError } from './polling/lzip-error.js';
