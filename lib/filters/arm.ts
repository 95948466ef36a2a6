// The branch filters for ARM's three instruction sets: ARM, Thumb and ARM64. All are little-endian.
import type { BranchRule } from './branch.js';

const { imul } = Math;

/**
 * Converts ARM's BL instructions. The top byte is 0xEB, and the low 24 bits are an offset in 4-byte words, relative to
 * the instruction's address plus 8.
 */
export const convertArm: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + 4 <= end; index += 4) {
    const word = view.getInt32(index, true);
    if (word >>> 24 !== 0xeb) continue;
    view.setInt32(index, (word & ~0xffffff) | ((word + imul((base + index + 8) >>> 2, direction)) & 0xffffff), true);
  }
  return index;
};

/**
 * Converts Thumb's BL instructions. Each is two halfwords, whose top 5 bits are 11110 and 11111. Their low 11 bits, the
 * first's above the second's, are an offset in halfwords, relative to the end of the instruction.
 */
export const convertThumb: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + 4 <= end; index += 2) {
    const pair = view.getInt32(index, true);
    // The first halfword is the low half of `pair`. `| 0` makes the pattern an int32, like the result of `&`.
    if ((pair & 0xf800f800) !== (0xf800f000 | 0)) continue;
    const operand = (((pair & 0x7ff) << 11) | ((pair >>> 16) & 0x7ff)) + imul((base + index + 4) >>> 1, direction);
    view.setInt32(index, 0xf800f000 | ((operand & 0x7ff) << 16) | ((operand >>> 11) & 0x7ff), true);
    index += 2;
  }
  return index;
};

/** ARM64's BL instruction: a 6-bit opcode above an offset in 4-byte words. */
const enum Arm64Branch {
  Opcode = 0x25,
  OperandBits = 26,
  OperandMask = (1 << OperandBits) - 1,
}

/**
 * ARM64's ADRP instruction. Its operand is a signed 21-bit offset in 4 KiB pages, with the low 2 bits at bit 29 and the
 * other 19 at bit 5.
 */
const enum Adrp {
  Opcode = 0x90000000 | 0,
  OpcodeMask = 0x9f000000 | 0,
  OperandMask = 0x60ffffe0,
  PageBits = 12,
  /** Only offsets that fit in this many bits, sign included, are converted. The result wraps at the same width. */
  NearBits = 18,
}

/** Returns the low `Adrp.NearBits` bits of `pages`, sign-extended. */
function signExtendNear(pages: number): number {
  return (pages << (32 - Adrp.NearBits)) >> (32 - Adrp.NearBits);
}

/** Returns the ADRP instruction `word` with `adjustment` added to its operand, or unchanged if that is too large. */
function addPages(word: number, adjustment: number): number {
  // The first pair of shifts extracts bits 5 to 23 and sign-extends them.
  const stored = (((word << 8) >> 13) << 2) | ((word >>> 29) & 3);
  if (stored !== signExtendNear(stored)) return word;
  const pages = signExtendNear(stored + adjustment);
  return (word & ~Adrp.OperandMask) | ((pages & 3) << 29) | (((pages >> 2) << 13) >>> 8);
}

/** Converts ARM64's BL and ADRP instructions. */
export const convertArm64: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + 4 <= end; index += 4) {
    const word = view.getInt32(index, true);
    if (word >>> Arm64Branch.OperandBits === Arm64Branch.Opcode) {
      const operand = word + imul((base + index) >>> 2, direction);
      view.setInt32(index, (word & ~Arm64Branch.OperandMask) | (operand & Arm64Branch.OperandMask), true);
    } else if ((word & Adrp.OpcodeMask) === Adrp.Opcode) {
      view.setInt32(index, addPages(word, imul((base + index) >>> Adrp.PageBits, direction)), true);
    }
  }
  return index;
};
