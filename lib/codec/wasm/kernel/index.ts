// The kernel's exports. This folder is AssemblyScript, which scripts/wasm.mjs compiles to WebAssembly.
export { updateCrc32, updateCrc64 } from './crc';
export { decodeSymbols } from './symbols';
