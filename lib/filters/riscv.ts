// The branch filter for RISC-V. Instructions are little-endian, and start at even addresses.
import type { BranchRule } from './branch.js';
import { Direction } from './filter.js';

const enum Opcode {
  Mask = 0x7f,
  Auipc = 0x17,
}

/**
 * Matches the low halfword of a JAL that counts as a call, which is one that links to x1 or x5. The mask covers the
 * opcode and the destination register, except for the one bit in which those two registers differ.
 */
const enum Call {
  Mask = 0x0dff,
  Pattern = 0x00ef,
}

/**
 * A pair is an AUIPC and the following instruction that uses its result. The encoder packs it into two words. The first
 * looks like an AUIPC to x2, which real code has no use for, with the second instruction's low 20 bits as its
 * immediate. The second word holds the address.
 */
const enum Packed {
  Opcode = 0x117,
  /** Covers `Packed.Opcode` and the second instruction's two low bits, which are set in every 32-bit instruction. */
  Mask = 0x3fff,
  Pattern = 0x3117,
}

const UPPER_20_BITS = ~0xfff;

function isX0OrX2(register: number): boolean {
  return (register & ~2) === 0;
}

/** Replaces a JAL's offset with its target address, most significant bit first. */
function encodeCall(view: DataView, index: number, address: number): void {
  const word = view.getInt32(index, true);
  // JAL scatters its offset: bits 31, 19 to 12, 20, and 30 to 21 of the word are bits 20 down to 1 of the offset.
  const offset = ((word >>> 31) << 20) | (word & 0xff000) | ((word >>> 9) & 0x800) | ((word >>> 20) & 0x7fe);
  view.setInt32(index, (view.getInt32(index) & 0xff0f0000) | spreadTarget(offset + address));
}

/**
 * Returns bits 20 to 1 of `target`, positioned for a big-endian word. They skip bits 19 to 16 of that word, which hold
 * the top four bits of the destination register.
 */
function spreadTarget(target: number): number {
  return ((target & 0x1e0000) << 3) | ((target >>> 1) & 0xffff);
}

/** Reverses `encodeCall`. */
function decodeCall(view: DataView, index: number, address: number): void {
  const stored = view.getInt32(index);
  const offset = (((stored >>> 3) & 0x1e0000) | ((stored & 0xffff) << 1)) - address;
  const field = ((offset >>> 20) << 31) | (offset & 0xff000) | ((offset & 0x800) << 9) | ((offset & 0x7fe) << 20);
  view.setInt32(index, (view.getInt32(index, true) & 0xfff) | field, true);
}

/**
 * Packs an AUIPC and the instruction that uses its result, combining their two immediates into one number. The encoder
 * adds `address` and stores the sum big-endian. The decoder calls this only to restore data that happened to look
 * packed, so it treats the low immediate as unsigned, adds no address, and stores the sum little-endian.
 */
function packPair(view: DataView, index: number, address: number, direction: Direction): void {
  const upper = view.getInt32(index, true) & UPPER_20_BITS;
  const second = view.getInt32(index + 4, true);
  view.setInt32(index, Packed.Opcode | (second << 12), true);
  if (direction === Direction.Encode) view.setInt32(index + 4, upper + (second >> 20) + address);
  else view.setInt32(index + 4, upper + (second >>> 20), true);
}

/**
 * Reverses the other direction's `packPair`. The decoder uses it to restore a real pair. The encoder applies it to data
 * that happens to look packed, so that the decoder does not mistake that data for a packed pair.
 */
function unpackPair(view: DataView, index: number, address: number, direction: Direction): void {
  const first = view.getInt32(index, true);
  const isAddress = direction === Direction.Decode;
  const sum = isAddress ? view.getInt32(index + 4) - address : view.getInt32(index + 4, true);
  // In an address the low 12 bits are signed, so they may have borrowed from the upper ones.
  const upper = (isAddress ? sum + 0x800 : sum) & UPPER_20_BITS;
  view.setInt32(index, upper | ((first >>> 27) << 7) | Opcode.Auipc, true);
  view.setInt32(index + 4, (sum << 20) | (first >>> 12), true);
}

/**
 * Converts the AUIPC at `index` if it begins a pair, packed or not. Returns the distance in bytes to the next position
 * to examine.
 */
function convertAuipc(view: DataView, index: number, address: number, direction: Direction): number {
  const first = view.getInt32(index, true);
  const register = (first >>> 7) & 31;
  if (isX0OrX2(register)) {
    // The top 5 bits of a packed pair's first word are the original AUIPC's register, which is never x0 or x2.
    if ((first & Packed.Mask) !== Packed.Pattern || isX0OrX2(first >>> 27)) return 4;
    unpackPair(view, index, address, direction);
  } else {
    const second = view.getInt32(index + 4, true);
    // The second instruction must be 32 bits long, and have that register as its first source (bits 15 to 19).
    if ((second & 3) !== 3 || ((second >>> 15) & 31) !== register) return 6;
    packPair(view, index, address, direction);
  }
  return 8;
}

/** Converts JAL calls and AUIPC pairs. It examines only positions with at least 8 bytes left, the size of a pair. */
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
