// The pool for the module that is embedded in the package. The build for Node, Bun and Deno also uses this file in
// place of `default-off.ts`, which turns WebAssembly on by default.
import { hasAddressLimit } from './address-space.js';
import { KERNEL_BASE64 } from './binary.js';
import { threadQuota } from './quota.js';
import { InstancePool } from './instance-pool.js';
import type { KernelPool } from './current-pool.js';

/** Undefined until compilation has been tried, and null if it failed. */
let cachedPool: KernelPool | null | undefined;

function kernelBytes(): Uint8Array<ArrayBuffer> {
  const { Buffer } = globalThis as {
    Buffer?: { from(text: string, encoding: 'base64'): Uint8Array<ArrayBuffer> };
  };
  if (Buffer) return Buffer.from(KERNEL_BASE64, 'base64');
  return Uint8Array.from(atob(KERNEL_BASE64), (character) => character.charCodeAt(0));
}

/** Returns the pool for the embedded module, or null if that cannot be compiled. Compilation is tried only once. */
export function builtInPool(): KernelPool | null {
  try {
    if (cachedPool === undefined) cachedPool = new InstancePool(new WebAssembly.Module(kernelBytes()), threadQuota());
    return cachedPool;
  } catch {
    return (cachedPool = null);
  }
}

/**
 * Returns the pool to use when the application has not asked for WebAssembly: the built-in one, or null under a limit
 * on address space. One memory reserves 10 GB of addresses, and the process could then abort on its next need for more,
 * even just to call `fetch`.
 */
export function defaultPool(): KernelPool | null {
  return hasAddressLimit() ? null : builtInPool();
}
