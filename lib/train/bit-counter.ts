import type { BitObserver } from '../codec/encode/index.js';

/** Counts the bits that an encoder codes with each probability. */
export class BitCounter implements BitObserver {
  /** For the probability at index i, entry 2i counts the 0 bits and entry 2i + 1 counts the 1 bits. */
  readonly counts: Int32Array;

  constructor(modelSize: number) {
    this.counts = new Int32Array(2 * modelSize);
  }

  onFlag(index: number, bit: number): void {
    this.counts[2 * index + bit]++;
  }

  onTree(tree: number, bits: number, value: number): void {
    // Below this leading 1, the bits that have been coded are the number of the next node.
    const path = value | (1 << bits);
    for (let bitsLeft = bits; bitsLeft > 0; bitsLeft--)
      this.onFlag(tree + (path >> bitsLeft), (path >> (bitsLeft - 1)) & 1);
  }

  onLiteral(flagIndex: number, trees: number, byte: number, matchByte: number, matchMask: number): void {
    this.onFlag(flagIndex, 0);
    // This visits the same probabilities as `encodeLiteralBits`, which explains the steps.
    for (let path = byte | 0x100; path < 0x10000; matchMask &= ~(matchByte ^ path)) {
      matchByte <<= 1;
      this.onFlag(trees + matchMask + (matchByte & matchMask) + (path >> 8), (path >> 7) & 1);
      path <<= 1;
    }
  }
}
