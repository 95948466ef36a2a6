import type { Kernel } from '../codec/kernel.js';

/** An integrity check, such as a CRC, that is computed for one block of data after another. */
export interface Check {
  /** Adds `view[start..end)` to the check. If a kernel is passed, the check may use it to go faster. */
  update(view: DataView, start: number, end: number, kernel?: Kernel | null): void;
  /** Returns the check's bytes as they are stored in a file, and resets it for the next block. */
  digest(): Uint8Array;
}
