// The branch filter for RISC-V. Instructions are little-endian, and start at even addresses.
import type { BranchRule } from './branch.js';
import { Direction } from './filter.js';

const enum Opcode {
  Mask = 0x7f,
  Auipc = 0x17,
}

/** JAL counts as a call if it links to x1 or x5. These are its opcode and the other bits of that register. */
const enum Call {
  Mask = 0x0dff,
  Pattern = 0x00ef,
}

/** A packed pair is stored as an AUIPC to x2, which real code has no use for, under the second instruction's low 20 bits. */
const enum Packed {
  Opcode = 0x117,
  /** The opcode, with the two low bits that every 32-bit second instruction has. */
  Mask = 0x3fff,
  Pattern = 0x3117,
}

const UPPER_20_BITS = ~0xfff;

function isX0OrX2(register: number): boolean {
  return (register & ~2) === 0;
}

/** Stores a call's target address, highest bit first, in place of its scattered offset. */
function encodeCall(view: DataView, index: number, address: number): void {
  const word = view.getInt32(index, true);
  const offset = ((word >>> 31) << 20) | (word & 0xff000) | ((word >>> 9) & 0x800) | ((word >>> 20) & 0x7fe);
  view.setInt32(index, (view.getInt32(index) & 0xff0f0000) | spreadTarget(offset + address));
}

/** Places bits 20 to 1 of a target in a big-endian word, around the four bits that hold the rest of the register. */
function spreadTarget(target: number): number {
  return ((target & 0x1e0000) << 3) | ((target >>> 1) & 0xffff);
}

function decodeCall(view: DataView, index: number, address: number): void {
  const stored = view.getInt32(index);
  const offset = (((stored >>> 3) & 0x1e0000) | ((stored & 0xffff) << 1)) - address;
  const field = ((offset >>> 20) << 31) | (offset & 0xff000) | ((offset & 0x800) << 9) | ((offset & 0x7fe) << 20);
  view.setInt32(index, (view.getInt32(index, true) & 0xfff) | field, true);
}

/**
 * Packs an AUIPC and the instruction that uses its result, whose two immediates become one number. The encoder stores
 * the address that they make. The decoder only restores data that happened to look packed, and adds no address.
 */
function packPair(view: DataView, index: number, address: number, direction: Direction): void {
  const upper = view.getInt32(index, true) & UPPER_20_BITS;
  const second = view.getInt32(index + 4, true);
  view.setInt32(index, Packed.Opcode | (second << 12), true);
  if (direction === Direction.Encode) view.setInt32(index + 4, upper + (second >> 20) + address);
  else view.setInt32(index + 4, upper + (second >>> 20), true);
}

/** Undoes the other direction's `packPair`. The encoder applies it to data that looks packed, so that it is not mistaken. */
function unpackPair(view: DataView, index: number, address: number, direction: Direction): void {
  const first = view.getInt32(index, true);
  const isAddress = direction === Direction.Decode;
  const sum = isAddress ? view.getInt32(index + 4) - address : view.getInt32(index + 4, true);
  // In an address the low 12 bits are signed, so they may have borrowed from the upper ones.
  const upper = (isAddress ? sum + 0x800 : sum) & UPPER_20_BITS;
  view.setInt32(index, upper | ((first >>> 27) << 7) | Opcode.Auipc, true);
  view.setInt32(index + 4, (sum << 20) | (first >>> 12), true);
}

/** Converts the AUIPC at `index`, if it begins a pair. Returns how many bytes on the next candidate lies. */
function convertAuipc(view: DataView, index: number, address: number, direction: Direction): number {
  const first = view.getInt32(index, true);
  const register = (first >>> 7) & 31;
  if (isX0OrX2(register)) {
    if ((first & Packed.Mask) !== Packed.Pattern || isX0OrX2(first >>> 27)) return 4;
    unpackPair(view, index, address, direction);
  } else {
    const second = view.getInt32(index + 4, true);
    if ((second & 3) !== 3 || ((second >>> 15) & 31) !== register) return 6;
    packPair(view, index, address, direction);
  }
  return 8;
}

/** Converts calls by JAL, and pairs that begin with AUIPC. It looks only where a whole pair would fit. */
export const convertRiscV: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  while (index + 8 <= end) {
    const halfword = view.getUint16(index, true);
    const address = (base + index) | 0;
    if ((halfword & Call.Mask) === Call.Pattern) {
      if (direction === Direction.Encode) encodeCall(view, index, address);
      else decodeCall(view, index, address);
      index += 4;
    } else {
      index += (halfword & Opcode.Mask) === Opcode.Auipc ? convertAuipc(view, index, address, direction) : 2;
    }
  }
  return index;
};
