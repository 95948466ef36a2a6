import { Block } from './found.js';

const { clz32, imul } = Math;

export const MAX_GRAM_WIDTH = 8;

/** For each gram width, a column: the stamp that each row's bucket held before the block was inserted. */
const candidates = new Int32Array((MAX_GRAM_WIDTH + 1) * Block.MaxRows);
export { candidates as gramCandidates };

/** Selects a little-endian word's first `count` bytes. */
function byteMask(count: number): number {
  return count >= 4 ? -1 : count > 0 ? (1 << (8 * count)) - 1 : 0;
}

/** A hash table from the first `width` bytes at a position (2 to 8) to the latest such position's stamp. */
export class GramTable {
  /** Where this table's column starts in `gramCandidates`. */
  readonly column: number;
  private heads = new Int32Array(0);

  constructor(
    readonly width: number,
    private readonly maxBits: number,
  ) {
    this.column = width * Block.MaxRows;
  }

  /** Takes up to 2^bits buckets. Gives true if that changed the table, which is then empty. */
  resize(bits: number): boolean {
    const size = 1 << Math.min(bits, this.maxBits);
    if (size === this.heads.length) return false;
    this.heads = new Int32Array(size);
    return true;
  }

  /** Inserts `count` positions. No step waits for another's load, so their cache misses overlap. */
  insert(view: DataView, first: number, count: number, firstStamp: number): void {
    const { heads, width, column } = this;
    const shift = clz32(heads.length) + 1;
    const lowMask = byteMask(width);
    const highMask = byteMask(width - 4);
    for (let row = 0; row < count; row++) {
      const index = (first + row) | 0;
      const low = imul(view.getInt32(index, true) & lowMask, 0x9e3779b1);
      const high = imul(view.getInt32((index + 4) | 0, true) & highMask, 0x85ebca6b);
      const bucket = ((low + high) >>> shift) | 0;
      candidates[(column + row) | 0] = heads[bucket];
      heads[bucket] = firstStamp + row;
    }
  }
}
