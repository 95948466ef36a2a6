export { useWasm } from './codec/wasm/use-wasm.js';
