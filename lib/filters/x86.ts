import type { Direction, Filter } from './filter.js';

/** A call (0xE8) or a jump (0xE9), and its 32-bit operand. */
const INSTRUCTION_SIZE = 5;

/** Whether `byte` could be the top of a short displacement. */
function isSignByte(byte: number): boolean {
  return ((byte + 1) & 0xfe) === 0;
}

/**
 * Calls and jumps are stored with their target's address in place of the way there, modulo 2^25.
 *
 * Any 0xE8 or 0xE9 whose operand ends in a sign byte counts as one. An opcode that was passed over in the
 * three bytes before is a "rival": its operand ends inside ours. We are passed over too if there are two
 * rivals, or if the one rival's operand ends in a sign byte. Nor may converting make it end in one, since
 * both sides must choose alike: where it would, the bits up to there are inverted and converted again.
 */
export class X86Filter implements Filter {
  /** How far before the next byte the latest two opcodes that were passed over lie. Over 3, it does not matter. */
  private latestGap = 4;
  private earlierGap = 4;

  /** `address` is that of the next byte, as an int32. */
  constructor(
    private readonly direction: Direction,
    private address: number,
  ) {}

  convert(bytes: Uint8Array, view: DataView, start: number, end: number): number {
    const base = (this.address - start) | 0;
    let latest = start - this.latestGap;
    let earlier = start - this.earlierGap;
    let index = start;
    for (; index < end; index++) {
      if ((bytes[index] & 0xfe) !== 0xe8) continue;
      if (index + INSTRUCTION_SIZE > end) break;
      const gap = index - latest;
      const isBarred = gap < 4 && (index - earlier < 4 || isSignByte(bytes[latest + 4]));
      if (isBarred || !isSignByte(bytes[index + 4])) {
        earlier = latest;
        latest = index;
        continue;
      }
      const added = Math.imul(base + index + INSTRUCTION_SIZE, this.direction);
      let operand = (view.getInt32(index + 1, true) + added) | 0;
      if (gap < 4 && isSignByte(operand >> (24 - 8 * gap))) operand = ((operand ^ (-1 >>> (8 * gap))) + added) | 0;
      view.setInt32(index + 1, (operand << 7) >> 7, true);
      index += INSTRUCTION_SIZE - 1;
    }
    this.address = (base + index) | 0;
    this.latestGap = Math.min(index - latest, 4);
    this.earlierGap = Math.min(index - earlier, 4);
    return index;
  }
}
