// Whether decoders may use WebAssembly. This is all of it that a bundle holds unasked.
import type { Kernel, AcquireKernel } from '../decode/index.js';
import { defaultPool } from './default-off.js';
import type { MemoryQuota } from './quota.js';

/** Where kernels come from. */
export interface KernelPool {
  readonly module: WebAssembly.Module;
  /** Whether the kernels that it has lent may run. */
  isOn: boolean;
  readonly quota: MemoryQuota;
  acquire(size: number, isSuccessor?: boolean): Kernel | null;
  /** Gives up idle memories if that leaves room for `count` more in the quota, and returns whether there is room. */
  makeRoom(count: number): boolean;
}

/** Null for off. Undefined until someone chooses, or a decoder first asks. */
let pool: KernelPool | null | undefined;
let isChosen = false;
let isForced = false;

export function currentPool(): KernelPool | null {
  return pool === undefined ? (pool = defaultPool()) : pool;
}

export function setPool(chosen: KernelPool | null, forcesUse = false): void {
  if (pool) pool.isOn = false;
  pool = chosen;
  isChosen = true;
  isForced = forcesUse;
  if (pool) pool.isOn = true;
}

/** Switches it on, unless someone has chosen. */
export function setPoolIfUnchosen(create: () => KernelPool | null): void {
  if (!isChosen) setPool(create());
}

/** Returns whether decoders must use WebAssembly however little input they have. Only the specs ask for that. */
export function isWasmForced(): boolean {
  return isForced;
}

export const acquireKernel: AcquireKernel = (size, isSuccessor) => currentPool()?.acquire(size, isSuccessor) ?? null;
