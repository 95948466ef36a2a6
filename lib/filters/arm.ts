// The branch rules of ARM's three instruction sets. All are little-endian.
import type { BranchRule } from './branch.js';

const { imul } = Math;

/** BL is the byte 0xEB above a count of words, from two instructions on. */
export const convertArm: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + 4 <= end; index += 4) {
    const word = view.getInt32(index, true);
    if (word >>> 24 !== 0xeb) continue;
    view.setInt32(index, (word & ~0xffffff) | ((word + imul((base + index + 8) >>> 2, direction)) & 0xffffff), true);
  }
  return index;
};

/** BL is two halfwords, which open with 11110 and 11111. Their other bits count halfwords, from after the pair. */
export const convertThumb: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + 4 <= end; index += 2) {
    const pair = view.getInt32(index, true);
    if ((pair & 0xf800f800) !== (0xf800f000 | 0)) continue;
    const count = (((pair & 0x7ff) << 11) | ((pair >>> 16) & 0x7ff)) + imul((base + index + 4) >>> 1, direction);
    view.setInt32(index, 0xf800f000 | ((count & 0x7ff) << 16) | ((count >>> 11) & 0x7ff), true);
    index += 2;
  }
  return index;
};

/** In ARM64, BL is a 6-bit opcode above a count of instructions. */
const enum Branch {
  Opcode = 0x25,
  OperandBits = 26,
  OperandMask = (1 << OperandBits) - 1,
}

/** ADRP holds a signed 21-bit count of 4 KiB pages: the low 2 bits at bit 29, and the others at bit 5. */
const enum Adrp {
  Opcode = 0x90000000 | 0,
  OpcodeMask = 0x9f000000 | 0,
  OperandMask = 0x60ffffe0,
  SizeBits = 12,
  /** Only counts that fit this many bits are converted, and they wrap at that size. */
  NearBits = 18,
}

function wrapNear(pages: number): number {
  return (pages << (32 - Adrp.NearBits)) >> (32 - Adrp.NearBits);
}

function addPages(word: number, added: number): number {
  const stored = (((word << 8) >> 13) << 2) | ((word >>> 29) & 3);
  if (stored !== wrapNear(stored)) return word;
  const pages = wrapNear(stored + added);
  return (word & ~Adrp.OperandMask) | ((pages & 3) << 29) | (((pages >> 2) << 13) >>> 8);
}

export const convertArm64: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + 4 <= end; index += 4) {
    const word = view.getInt32(index, true);
    if (word >>> Branch.OperandBits === Branch.Opcode) {
      const count = word + imul((base + index) >>> 2, direction);
      view.setInt32(index, (word & ~Branch.OperandMask) | (count & Branch.OperandMask), true);
    } else if ((word & Adrp.OpcodeMask) === Adrp.Opcode) {
      view.setInt32(index, addPages(word, imul((base + index) >>> Adrp.SizeBits, direction)), true);
    }
  }
  return index;
};
