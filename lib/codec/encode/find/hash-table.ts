import type { Backend, Resize } from '../../encoder-backend.js';
import { Batch } from './batch.js';
import { Prefaulter } from './prefaulter.js';
import { prefetchIndices, prefetchWords } from './prefetch.js';

const { imul } = Math;
/** The bucket of each position in the batch. This is also the list that `prefetchWords` reads. */
const buckets = prefetchIndices;

/** A table with at most 2^this buckets stays in the cache, and needs no prefetching. */
const MAX_CACHED_BITS = 14;

/** Returns the mask that selects the first `count` bytes of a little-endian word. */
function byteMask(count: number): number {
  return count >= 4 ? -1 : count > 0 ? (1 << (8 * count)) - 1 : 0;
}

/**
 * A hash table that maps a prefix of `width` bytes (2 to 8) to the latest absolute position at which it occurred.
 * Prefixes that collide share a bucket, so what a lookup finds is only a candidate for a match.
 */
export class HashTable {
  private heads: Int32Array = new Int32Array(0);
  /** There are 2^bits buckets. */
  private bits = 0;
  private resizeHeads: Resize<Int32Array> | null = null;

  /** `insert` writes the results of its lookups to the given `column` of the finder's `candidates`. */
  constructor(
    readonly width: number,
    private candidates: Int32Array,
    private readonly column: number,
  ) {}

  /** Reserves room for up to 2^maxBits buckets. It must be called before `resize`. */
  reserve(backend: Backend, maxBits: number): void {
    this.resizeHeads = backend.reserve(Int32Array, 1 << maxBits);
  }

  /**
   * Sets the number of buckets to 2^bits. Returns true if that changed the size, in which case the table must be
   * emptied before it is used, by `clear` or by a prefaulter.
   */
  resize(bits: number): boolean {
    if (bits === this.bits) return false;
    this.heads = this.resizeHeads!(1 << bits);
    this.bits = bits;
    return true;
  }

  clear(): void {
    this.heads.fill(0);
  }

  /** Returns a prefaulter that empties the table a little at a time. */
  createPrefaulter(): Prefaulter {
    return new Prefaulter(this.heads);
  }

  /** Moves the buckets to room that it reserves as `reserve` does. Lookups go to `candidates` from then on. */
  moveTo(backend: Backend, maxBits: number, candidates: Int32Array): void {
    const { heads } = this;
    this.reserve(backend, maxBits);
    this.heads = this.resizeHeads!(heads.length);
    this.heads.set(heads);
    this.candidates = candidates;
  }

  /** Copies another table's size and contents. */
  copyFrom({ heads, bits }: HashTable): void {
    this.resize(bits);
    this.heads.set(heads);
  }

  /**
   * Inserts a batch of `count` positions, the first of which has the index `start` in `view` and the absolute position
   * `firstPosition`. What each position's bucket held before becomes the candidate in that position's row.
   * @noinline
   */
  insert(view: DataView, start: number, count: number, firstPosition: number): void {
    const { heads, bits, width, candidates, column } = this;
    // The top bits of the hash choose the bucket.
    const shift = 32 - bits;
    // `| 0` keeps arithmetic in int32.
    const lowMask = byteMask(width) | 0;
    const highMask = byteMask(width - 4) | 0;
    // All the buckets are computed first, so that they can be prefetched together. The hash is multiplicative: the
    // prefix is read as two masked words, and each is multiplied by a large odd constant.
    for (let row = 0; row < count; row++) {
      const low = imul(view.getInt32((start + row) | 0, true) & lowMask, 0x9e3779b1);
      const high = imul(view.getInt32((start + row + 4) | 0, true) & highMask, 0x85ebca6b);
      buckets[row] = (low + high) >>> shift;
    }
    if (bits > MAX_CACHED_BITS) prefetchWords(heads, count);
    // The rows go in order, so a position's candidate may be an earlier position of the same batch.
    for (let row = 0; row < count; row++) {
      const bucket = buckets[row];
      const head = heads[bucket];
      heads[bucket] = firstPosition + row;
      candidates[(row << Batch.RowShift) | column] = head;
    }
  }
}
