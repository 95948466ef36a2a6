import type { Filter } from './filter.js';

/** BL is a 6-bit opcode above a count of instructions. */
const enum Branch {
  Opcode = 0x25,
  OperandBits = 26,
  OperandMask = (1 << OperandBits) - 1,
}

/** ADRP holds a signed 21-bit count of 4 KiB pages: the low 2 bits at bit 29, and the others at bit 5. */
const enum Page {
  Opcode = 0x90000000 | 0,
  OpcodeMask = 0x9f000000 | 0,
  OperandMask = 0x60ffffe0,
  SizeBits = 12,
  /** Only counts that fit this many bits were converted, and they wrap at that size. */
  NearBits = 18,
}

function wrapNear(pages: number): number {
  return (pages << (32 - Page.NearBits)) >> (32 - Page.NearBits);
}

function restorePage(word: number, address: number): number {
  const stored = (((word << 8) >> 13) << 2) | ((word >>> 29) & 3);
  if (stored !== wrapNear(stored)) return word;
  const pages = wrapNear(stored - (address >>> Page.SizeBits));
  return (word & ~Page.OperandMask) | ((pages & 3) << 29) | (((pages >> 2) << 13) >>> 8);
}

/** BL and ADRP instructions were stored with their target's address in place of the way there. */
export class Arm64Filter implements Filter {
  /** `address` is that of the next byte, as an int32. */
  constructor(private address: number) {}

  restore(_bytes: Uint8Array, view: DataView, start: number, end: number): number {
    let address = this.address | 0;
    let index = start;
    for (; index + 4 <= end; index += 4, address = (address + 4) | 0) {
      const word = view.getInt32(index, true);
      if (word >>> Branch.OperandBits === Branch.Opcode) {
        view.setInt32(index, (word & ~Branch.OperandMask) | ((word - (address >>> 2)) & Branch.OperandMask), true);
      } else if ((word & Page.OpcodeMask) === Page.Opcode) {
        view.setInt32(index, restorePage(word, address), true);
      }
    }
    this.address = address;
    return index;
  }
}
