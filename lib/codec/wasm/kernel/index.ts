// The kernel's exports. This folder is AssemblyScript: scripts/wasm.mjs compiles it.
export { updateCrc32, updateCrc64 } from './crc';
export { decodeSymbols } from './symbols';
