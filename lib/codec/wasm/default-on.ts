import { KERNEL_BASE64 } from './binary.js';
import { KernelSupply } from './supply.js';
import type { Supply } from './switch.js';

let builtIn: Supply | null | undefined;

function kernelBytes(): Uint8Array<ArrayBuffer> {
  if (typeof globalThis.Buffer === 'function') return globalThis.Buffer.from(KERNEL_BASE64, 'base64');
  return Uint8Array.from(atob(KERNEL_BASE64), (character) => character.charCodeAt(0));
}

/** The package's own module, or null where it cannot be compiled. It is tried only once. */
export function defaultSupply(): Supply | null {
  try {
    return builtIn === undefined ? (builtIn = new KernelSupply(new WebAssembly.Module(kernelBytes()))) : builtIn;
  } catch {
    return (builtIn = null);
  }
}
