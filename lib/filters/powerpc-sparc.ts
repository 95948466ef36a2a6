// The branch rules of PowerPC and SPARC.
import type { BranchRule } from './branch.js';

const { imul } = Math;

/** `bl` is the opcode 18, a count of words in 24 bits, and the flags 01. */
export const convertPowerPc: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + 4 <= end; index += 4) {
    const word = view.getInt32(index);
    if ((word & 0xfc000003) !== 0x48000001) continue;
    view.setInt32(index, 0x48000001 | ((word + imul(base + index, direction)) & 0x03fffffc));
  }
  return index;
};

/** `call` is 01 above a count of words. Only counts that fit 23 bits with their sign are converted, and wrap there. */
export const convertSparc: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + 4 <= end; index += 4) {
    const word = view.getInt32(index);
    if (word >>> 22 !== 0x100 && word >>> 22 !== 0x1ff) continue;
    const count = word + imul((base + index) >>> 2, direction);
    view.setInt32(index, 0x40000000 | (((count << 9) >> 9) & 0x3fffffff));
  }
  return index;
};
