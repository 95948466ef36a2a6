import { prefetchIndices, prefetchWords } from '../prefetch.js';
import { type Block, Prefix, prefixHash } from './block.js';
import { RepeatSpan } from './long-repeats.js';

const { clz32, max, min } = Math;
const indices = prefetchIndices;

const enum PartitionSize {
  /** The data and the links of about 2^SizeBits positions stay in the cache. */
  SizeBits = 11,
  /** With more parts, the counting sort itself would not. So parts then grow, up to what their trees can hold. */
  QuickCountBits = 12,
  MaxSizeBits = 13,
}

/** A sorted position has a cell. That first holds the position, and once it is searched, the notes of two matches. */
export const enum Cell {
  Longest,
  Second,
  Size,
}

/** How many bits of a hash choose the part, where the parts are to hold `size` positions in all. */
export function partitionBitsFor(size: number): number {
  const sizeBits = 32 - clz32(size - 1);
  return max(
    min(sizeBits - PartitionSize.SizeBits, PartitionSize.QuickCountBits),
    sizeBits - PartitionSize.MaxSizeBits,
    1,
  );
}

/** A counting sort of the positions outside the spans, by their gram's hash. Within a part they rise. */
export class Partitions {
  cells: Int32Array = new Int32Array(0);
  /** First each part's size, then its next cell to fill, and so its end. After `rewind`, its next cell to read. */
  readonly ends: Int32Array;
  /** The size of the largest part. */
  largest = 0;
  private isCounted = false;
  private cursor: number;
  private nextSpan = 0;

  constructor(
    private readonly block: Block,
    private readonly spans: Int32Array,
    readonly bits: number,
  ) {
    this.cursor = block.start;
    this.ends = new Int32Array(1 << this.bits);
  }

  /** Goes through `count` more positions. Gives true once the pass is done: the first counts, and the second places. */
  advance(count: number): boolean {
    const { spans } = this;
    const last = this.block.size - Prefix.Width + 1;
    while (count > 0 && this.cursor < last) {
      const end = min(spans[this.nextSpan + RepeatSpan.StartCoder], this.cursor + count, last);
      if (this.isCounted) this.place(this.cursor, end);
      else this.count(this.cursor, end);
      count -= end - this.cursor;
      this.cursor = end;
      if (end < spans[this.nextSpan + RepeatSpan.StartCoder]) continue;
      this.cursor = spans[this.nextSpan + RepeatSpan.End];
      this.nextSpan += RepeatSpan.Size;
    }
    return this.cursor >= last;
  }

  /** Goes back to each part's start, for `read`. */
  rewind(): void {
    this.ends.copyWithin(1, 0)[0] = 0;
  }

  /**
   * Copies the cells of the next positions, which `view` has from `start` on, to `target`, from `first` on. All that were sorted must be read in their
   * order. That takes each part from its start to its end, so few reads miss the cache.
   */
  read(view: DataView, start: number, end: number, target: Int32Array, first: number): void {
    const { ends, cells } = this;
    const shift = 32 - this.bits;
    const count = (end - start) | 0;
    for (let row = 0; row < count; row = (row + 1) | 0) {
      const partition = prefixHash(view, (start + row) | 0) >>> shift;
      ends[partition] = (indices[row] = ends[partition]) + Cell.Size;
    }
    prefetchWords(cells, count);
    for (let row = 0, next = first | 0; row < count; row = (row + 1) | 0, next = (next + Cell.Size) | 0) {
      target[next] = cells[indices[row]];
      target[next | Cell.Second] = cells[indices[row] | Cell.Second];
    }
  }

  private count(start: number, end: number): void {
    const { ends } = this;
    const { view } = this.block;
    const shift = 32 - this.bits;
    for (let index = start | 0; index < end; index = (index + 1) | 0) ends[prefixHash(view, index) >>> shift]++;
  }

  /** Ends the first pass, and takes the cells from `storage`, which has one for each position. */
  startPlacing(storage: Int32Array): void {
    const { ends } = this;
    let total = 0;
    for (let partition = 0; partition < ends.length; partition++) {
      const size = ends[partition];
      ends[partition] = total;
      total += size * Cell.Size;
      this.largest = max(this.largest, size);
    }
    this.cells = storage.subarray(0, total);
    this.isCounted = true;
    this.cursor = this.block.start;
    this.nextSpan = 0;
  }

  private place(start: number, end: number): void {
    const { ends, cells } = this;
    const { view } = this.block;
    const shift = 32 - this.bits;
    for (let index = start | 0; index < end; index = (index + 1) | 0) {
      const partition = prefixHash(view, index) >>> shift;
      const cell = ends[partition];
      ends[partition] = cell + Cell.Size;
      cells[cell] = index;
    }
  }
}
