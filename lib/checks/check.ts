import type { Kernel } from '../codec/decode/index.js';

/** A check of one block's data after another. */
export interface Check {
  /** A kernel does it more quickly. */
  update(view: DataView, start: number, end: number, kernel?: Kernel | null): void;
  /** Gives the bytes to store, and starts afresh. */
  digest(): Uint8Array;
}
