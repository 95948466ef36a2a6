import { hasAddressLimit } from './address-space.js';
import { KERNEL_BASE64 } from './binary.js';
import { ownQuota } from './quota.js';
import { InstancePool } from './instance-pool.js';
import type { KernelPool } from './current-pool.js';

let builtIn: KernelPool | null | undefined;

function kernelBytes(): Uint8Array<ArrayBuffer> {
  const { Buffer } = globalThis as {
    Buffer?: { from(text: string, encoderFormat: 'base64'): Uint8Array<ArrayBuffer> };
  };
  if (Buffer) return Buffer.from(KERNEL_BASE64, 'base64');
  return Uint8Array.from(atob(KERNEL_BASE64), (character) => character.charCodeAt(0));
}

/** The package's own module, or null where it cannot be compiled. It is tried only once. */
export function builtInPool(): KernelPool | null {
  try {
    if (builtIn === undefined) builtIn = new InstancePool(new WebAssembly.Module(kernelBytes()), ownQuota());
    return builtIn;
  } catch {
    return (builtIn = null);
  }
}

/**
 * The same, for a caller who has not asked for WebAssembly. Under a limit on address space that is null: one memory takes
 * 10 GB of it, and what the process needs next, be it only for `fetch`, would then abort it.
 */
export function defaultPool(): KernelPool | null {
  return hasAddressLimit() ? null : builtInPool();
}
