export { useWasm, useWasmEncoder } from './codec/wasm/use-wasm.js';
