import type { Direction, Filter } from './filter.js';

/**
 * Converts the branches of one instruction set in `view[start..end)`, in place. Returns the index at which too few
 * bytes remain for a whole instruction. An instruction's address is `base` plus its index, wrapped to an int32.
 */
export type BranchRule = (view: DataView, start: number, end: number, base: number, direction: Direction) => number;

/**
 * Returns a function that creates a branch/call/jump (BCJ) filter from `rule`. Encoding replaces each branch's relative
 * offset with its target's absolute address, so that branches to the same target look alike and compress better.
 * `startOffset` is the address of the block's first byte.
 */
export function branchFactory(rule: BranchRule): (direction: Direction, startOffset: number) => Filter {
  return (direction, startOffset) => ({
    convert: (_bytes, view, start, end, base) => rule(view, start, end, (base + startOffset) | 0, direction),
  });
}
