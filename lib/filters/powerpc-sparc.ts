// The branch filters for PowerPC and SPARC. Both are big-endian.
import type { BranchRule } from './branch.js';

const { imul } = Math;

/** Converts PowerPC's `bl` instructions: the 6-bit opcode 18, a 24-bit offset in 4-byte words, and the flag bits 01. */
export const convertPowerPc: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + 4 <= end; index += 4) {
    const word = view.getInt32(index);
    if ((word & 0xfc000003) !== 0x48000001) continue;
    view.setInt32(index, 0x48000001 | ((word + imul(base + index, direction)) & 0x03fffffc));
  }
  return index;
};

/**
 * Converts SPARC's `call` instructions: the bits 01 above a 30-bit offset in 4-byte words. Only offsets that fit in 23
 * bits, sign included, are converted, and the result wraps at the same width.
 */
export const convertSparc: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + 4 <= end; index += 4) {
    const word = view.getInt32(index);
    if (word >>> 22 !== 0x100 && word >>> 22 !== 0x1ff) continue;
    const operand = word + imul((base + index) >>> 2, direction);
    // The pair of shifts sign-extends the low 23 bits.
    view.setInt32(index, 0x40000000 | (((operand << 9) >> 9) & 0x3fffffff));
  }
  return index;
};
