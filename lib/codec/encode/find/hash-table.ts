import { Batch } from './batch.js';
import { Prefaulter } from './prefaulter.js';
import { prefetchIndices, prefetchWords } from './prefetch.js';

const { clz32, imul } = Math;
const buckets = prefetchIndices;

/** A table this small stays in the cache. */
const CACHED_SIZE = 1 << 14;

/** Selects a little-endian word's first `count` bytes. */
function byteMask(count: number): number {
  return count >= 4 ? -1 : count > 0 ? (1 << (8 * count)) - 1 : 0;
}

/** A hash table from the first `width` bytes at a position (2 to 8) to the latest such position's stamp. */
export class HashTable {
  private heads = new Int32Array(0);

  constructor(
    readonly width: number,
    private readonly candidates: Int32Array,
    private readonly column: number,
  ) {}

  /** Takes 2^bits buckets. Gives true if that changed the table, which is then empty. */
  resize(bits: number): boolean {
    if (1 << bits === this.heads.length) return false;
    this.heads = new Int32Array(1 << bits);
    return true;
  }

  /** The buckets of a table that has just been resized. */
  fresh(): Prefaulter {
    return new Prefaulter(this.heads);
  }

  /** Takes another table's size and contents. */
  copyFrom({ heads }: HashTable): void {
    if (heads.length === this.heads.length) this.heads.set(heads);
    else this.heads = heads.slice();
  }

  /** Inserts a batch, and notes the stamp that each bucket held as that row's candidate. */
  insert(view: DataView, first: number, count: number, firstPosition: number): void {
    const { heads, width, candidates, column } = this;
    const shift = clz32(heads.length) + 1;
    const lowMask = byteMask(width) | 0;
    const highMask = byteMask(width - 4) | 0;
    for (let row = 0; row < count; row++) {
      const low = imul(view.getInt32((first + row) | 0, true) & lowMask, 0x9e3779b1);
      const high = imul(view.getInt32((first + row + 4) | 0, true) & highMask, 0x85ebca6b);
      buckets[row] = (low + high) >>> shift;
    }
    if (heads.length > CACHED_SIZE) prefetchWords(heads, count);
    for (let row = 0; row < count; row++) {
      const bucket = buckets[row];
      const head = heads[bucket];
      heads[bucket] = firstPosition + row;
      candidates[(row << Batch.RowShift) | column] = head;
    }
  }
}
