import type { Direction, Filter } from './filter.js';

/**
 * Converts the branches of one instruction set in `view[start..end)`, in place. Returns the index at which too few
 * bytes remain for a whole instruction. An instruction's address is `base` plus its index, wrapped to an int32.
 */
export type BranchRule = (view: DataView, start: number, end: number, base: number, direction: Direction) => number;

/**
 * A branch/call/jump (BCJ) filter that keeps no state but the address. Encoding replaces each branch's relative offset
 * with its target's absolute address, so that branches to the same target look alike and compress better.
 */
export class BranchFilter implements Filter {
  /** `address` is the address of the next byte to convert, wrapped to an int32. */
  constructor(
    private readonly rule: BranchRule,
    private readonly direction: Direction,
    private address: number,
  ) {}

  convert(_bytes: Uint8Array, view: DataView, start: number, end: number): number {
    const base = (this.address - start) | 0;
    const index = this.rule(view, start, end, base, this.direction);
    this.address = (base + index) | 0;
    return index;
  }
}
