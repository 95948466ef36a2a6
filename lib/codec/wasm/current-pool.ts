// Whether decoders may use WebAssembly. This is all of it that a bundle holds unasked.
import type { Kernel, TakeKernel } from '../decode/index.js';
import { defaultSupply } from './default-off.js';
import type { MemoryQuota } from './quota.js';

/** Where kernels come from. */
export interface Supply {
  readonly module: WebAssembly.Module;
  /** Whether the kernels that it has lent may run. */
  isOn: boolean;
  readonly quota: MemoryQuota;
  take(size: number, isSuccessor?: boolean): Kernel | null;
  /** Gives up idle memories if that leaves room for `count` more in the quota, and returns whether there is room. */
  makeRoom(count: number): boolean;
}

/** Null for off. Undefined until someone chooses, or a decoder first asks. */
let supply: Supply | null | undefined;
let isChosen = false;

export function currentSupply(): Supply | null {
  return supply === undefined ? (supply = defaultSupply()) : supply;
}

export function setSupply(chosen: Supply | null): void {
  if (supply) supply.isOn = false;
  supply = chosen;
  isChosen = true;
  if (supply) supply.isOn = true;
}

/** Switches it on, unless someone has chosen. */
export function offerSupply(create: () => Supply | null): void {
  if (!isChosen) setSupply(create());
}

export const takeKernel: TakeKernel = (size, isSuccessor) => currentSupply()?.take(size, isSuccessor) ?? null;
