// Holds the pool that decoders acquire kernels from, and so decides whether they use WebAssembly. The rest of the
// WebAssembly support is left out of a bundle that does not ask for it.
import type { Kernel, AcquireKernel } from '../decode/index.js';
import { defaultPool } from './default-off.js';

/** A source of kernels, all instances of one module. */
export interface KernelPool {
  readonly module: WebAssembly.Module;
  /** Whether the kernels acquired from this pool may run. */
  isEnabled: boolean;
  /** Returns a kernel, or null if none is available. See `AcquireKernel`. */
  acquire(size: number, isSuccessor?: boolean): Kernel | null;
  /** Discards idle memories if that makes room for `count` more in the quota, and returns whether there is room. */
  makeRoom(count: number): boolean;
}

/** Null if WebAssembly is off. Undefined until `setPool` is called, or the default is first needed. */
let pool: KernelPool | null | undefined;
/** Whether `setPool` has been called, as opposed to the default being in use. */
let isChosen = false;
let isForced = false;

/** Returns the pool in use, or null if WebAssembly is off. */
export function currentPool(): KernelPool | null {
  return pool === undefined ? (pool = defaultPool()) : pool;
}

/** Switches to another pool, or with null switches WebAssembly off. The old pool's kernels stop being run. */
export function setPool(chosen: KernelPool | null, forcesUse = false): void {
  if (pool) pool.isEnabled = false;
  pool = chosen;
  isChosen = true;
  isForced = forcesUse;
  if (pool) pool.isEnabled = true;
}

/** Switches to the pool that `create` returns, unless a choice has already been made. */
export function setPoolIfUnchosen(create: () => KernelPool | null): void {
  if (!isChosen) setPool(create());
}

/** Returns whether decoders must use WebAssembly however little input they have. Only the specs ask for that. */
export function isWasmForced(): boolean {
  return isForced;
}

/** Returns a kernel from the current pool, or null if WebAssembly is off or none is available. */
export const acquireKernel: AcquireKernel = (size, isSuccessor) => currentPool()?.acquire(size, isSuccessor) ?? null;
