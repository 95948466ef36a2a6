import type { Direction, Filter } from './filter.js';

/**
 * Converts the whole instructions in `view[start..end)`, and gives where the first that is not whole begins. An
 * instruction's position is `base` plus its index, as an int32.
 */
export type BranchRule = (view: DataView, start: number, end: number, base: number, direction: Direction) => number;

/** Branches are stored with their target's address in place of the way there, since many then look alike. */
export class BranchFilter implements Filter {
  /** `address` is that of the next byte, as an int32. */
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
