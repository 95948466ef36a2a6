import type { Direction, Filter } from './filter.js';

/** The size of a call (0xE8) or a jump (0xE9) with its 32-bit operand. */
const INSTRUCTION_SIZE = 5;

/** Returns whether the low 8 bits of `byte` are 0x00 or 0xFF, like the top byte of a small signed displacement. */
function isSignByte(byte: number): boolean {
  return ((byte + 1) & 0xfe) === 0;
}

/**
 * The branch filter for x86. Encoding replaces the relative offset of each call and jump with its target's absolute
 * address, modulo 2^25.
 *
 * Instructions are not parsed: any 0xE8 or 0xE9 is a candidate, and is skipped unless the last byte of its operand is a
 * sign byte (0x00 or 0xFF). If a candidate was skipped within the previous three bytes, its operand ends inside the
 * current one. The current candidate is then skipped too if there are two such overlapping candidates, or if the only
 * one has an operand that ends in a sign byte.
 *
 * The encoder and decoder must skip the same candidates, so a conversion must not make the overlapping operand end in a
 * sign byte either. Where it would, that byte and all lower bits are inverted, and the operand is converted again.
 */
export class X86Filter implements Filter {
  /**
   * The distances from the next byte back to the last two skipped candidates. They are capped at 4, since a candidate
   * that far back cannot overlap.
   */
  private lastSkippedGap = 4;
  private earlierSkippedGap = 4;

  /** `startOffset` is the address of the block's first byte. */
  constructor(
    private readonly direction: Direction,
    private readonly startOffset: number,
  ) {}

  convert(bytes: Uint8Array, view: DataView, start: number, end: number, base: number): number {
    const baseAddress = (base + this.startOffset) | 0;
    let lastSkipped = start - this.lastSkippedGap;
    let earlierSkipped = start - this.earlierSkippedGap;
    let index = start;
    for (; index < end; index++) {
      if ((bytes[index] & 0xfe) !== 0xe8) continue;
      if (index + INSTRUCTION_SIZE > end) break;
      const gap = index - lastSkipped;
      const isBlockedByOverlap = gap < 4 && (index - earlierSkipped < 4 || isSignByte(bytes[lastSkipped + 4]));
      if (isBlockedByOverlap || !isSignByte(bytes[index + 4])) {
        earlierSkipped = lastSkipped;
        lastSkipped = index;
        continue;
      }
      const adjustment = Math.imul(baseAddress + index + INSTRUCTION_SIZE, this.direction);
      let operand = (view.getInt32(index + 1, true) + adjustment) | 0;
      // The shift selects the byte in which the overlapping operand ends. The mask covers that byte and those below.
      if (gap < 4 && isSignByte(operand >> (24 - 8 * gap))) operand = ((operand ^ (-1 >>> (8 * gap))) + adjustment) | 0;
      // Sign-extending the low 25 bits makes the top byte a sign byte again.
      view.setInt32(index + 1, (operand << 7) >> 7, true);
      index += INSTRUCTION_SIZE - 1;
    }
    this.lastSkippedGap = Math.min(index - lastSkipped, 4);
    this.earlierSkippedGap = Math.min(index - earlierSkipped, 4);
    return index;
  }
}
