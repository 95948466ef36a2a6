import { prefetchIndices, prefetchWords } from '../prefetch.js';
import { type Block, Prefix, prefixHash } from './block.js';
import { RepeatSpan } from './long-repeats.js';

const { clz32, max, min } = Math;
const indices = prefetchIndices;

const enum PartitionSize {
  /** A partition should have about 2^TargetBits positions, so that their data and links stay in the cache. */
  TargetBits = 11,
  /** Past 2^CachedCountBits partitions, the counting sort itself would miss the cache, so they get larger instead. */
  CachedCountBits = 12,
  /** Once they average 2^MaxBits positions, their number grows again, so that their trees can still hold them. */
  MaxBits = 13,
}

/**
 * Each sorted position has an entry of two int32 words. At first, the entry's first word is the position's block index.
 * Once the position has been searched, the words are its longest and second longest packed matches. An entry starts at
 * an even index, so `entry | Entry.Second` is the index of its second word.
 */
export const enum Entry {
  Longest,
  Second,
  Size,
}

/** Returns how many bits of a hash should choose the partition, if the partitions are to hold `size` positions. */
export function partitionBitsFor(size: number): number {
  const sizeBits = 32 - clz32(size - 1);
  // It is at least 1, since callers shift a hash right by 32 minus this, and a shift by 32 would do nothing.
  return max(
    min(sizeBits - PartitionSize.TargetBits, PartitionSize.CachedCountBits),
    sizeBits - PartitionSize.MaxBits,
    1,
  );
}

export function advancePartitions(partitions: Partitions, count: number): boolean {
  return partitions.visitPositions(count);
}
const hotCode = { advancePartitions };

/**
 * Sorts a block's positions into 2^bits partitions by the top bits of their prefix's hash, so that equal prefixes share
 * a partition. Positions in the spans of `LongRepeats` are left out. Within a partition, positions are in rising order.
 *
 * This is a counting sort in two passes. Call `advance` until it has counted the positions, then `startPlacing`, then
 * `advance` until it has placed them. Once the entries hold their matches, call `rewind`, and then `read` them.
 */
export class Partitions {
  /** The entries of all the partitions, one partition after another. */
  entries: Int32Array = new Int32Array(0);
  /** The number of positions in the largest partition. */
  largestSize = 0;
  private isCounted = false;
  /** The block index of the next position in this pass, and the index in `spans` of the next span to skip. */
  private cursor: number;
  private nextSpan = 0;

  /**
   * `ends` has a number for each partition. In the first pass, it counts the partition's positions. In the second, it
   * is the index of the next entry to fill, and so finally the partition's end. After `rewind`, it is that of the next
   * to read.
   */
  constructor(
    private readonly block: Block,
    private readonly spans: Int32Array,
    readonly ends: Int32Array,
    readonly bits: number,
  ) {
    this.cursor = block.start;
    ends.fill(0);
  }

  /** Counts or places up to `count` more positions. Returns true once the current pass is done. */
  advance(count: number): boolean {
    return this.block.backend.choose(hotCode).advancePartitions(this, count);
  }

  /** The hot part of `advance`, which is all of it. */
  visitPositions(count: number): boolean {
    const { spans } = this;
    // Later positions have no whole prefix.
    const sortedEnd = this.block.size - Prefix.Width + 1;
    while (count > 0 && this.cursor < sortedEnd) {
      const end = min(spans[this.nextSpan + RepeatSpan.Start], min(this.cursor + count, sortedEnd));
      if (this.isCounted) this.placeRange(this.cursor, end);
      else this.countRange(this.cursor, end);
      count -= end - this.cursor;
      this.cursor = end;
      if (end < spans[this.nextSpan + RepeatSpan.Start]) continue;
      this.cursor = spans[this.nextSpan + RepeatSpan.End];
      this.nextSpan += RepeatSpan.Size;
    }
    return this.cursor >= sortedEnd;
  }

  /** Moves `ends` back to the start of each partition, which is the end of the one before, to prepare for `read`. */
  rewind(): void {
    this.ends.copyWithin(1, 0)[0] = 0;
  }

  /**
   * Copies the entries of the positions from `start` up to `end` in `view`, a batch at most, to `target` from
   * `targetStart` on.
   *
   * Every sorted position must be read exactly once, in the order of the data. A position's entry is then simply the
   * next one in its partition. And since each partition is read from start to end, few reads miss the cache.
   */
  read(view: DataView, start: number, end: number, target: Int32Array, targetStart: number): void {
    const { ends, entries } = this;
    const shift = 32 - this.bits;
    // `| 0` keeps arithmetic in int32.
    const count = (end - start) | 0;
    // All the entries are located first, so that they can be prefetched together.
    for (let row = 0; row < count; row = (row + 1) | 0) {
      const partition = prefixHash(view, (start + row) | 0) >>> shift;
      ends[partition] = (indices[row] = ends[partition]) + Entry.Size;
    }
    prefetchWords(entries, count);
    for (let row = 0, next = targetStart | 0; row < count; row = (row + 1) | 0, next = (next + Entry.Size) | 0) {
      target[next] = entries[indices[row]];
      target[next | Entry.Second] = entries[indices[row] | Entry.Second];
    }
  }

  /** Counts each block index from `start` up to `end` toward its partition's size. */
  private countRange(start: number, end: number): void {
    const { ends } = this;
    const { view } = this.block;
    const shift = 32 - this.bits;
    for (let index = start | 0; index < end; index = (index + 1) | 0) ends[prefixHash(view, index) >>> shift]++;
  }

  /** Starts the second pass, and lays out the partitions in `storage`, which must have an entry for each position. */
  startPlacing(storage: Int32Array): void {
    const { ends } = this;
    let total = 0;
    for (let partition = 0; partition < ends.length; partition++) {
      const size = ends[partition];
      ends[partition] = total;
      total += size * Entry.Size;
      this.largestSize = max(this.largestSize, size);
    }
    this.entries = storage.subarray(0, total);
    this.isCounted = true;
    this.cursor = this.block.start;
    this.nextSpan = 0;
  }

  /** Writes each block index from `start` up to `end` to the next free entry of its partition. */
  private placeRange(start: number, end: number): void {
    const { ends, entries } = this;
    const { view } = this.block;
    const shift = 32 - this.bits;
    for (let index = start | 0; index < end; index = (index + 1) | 0) {
      const partition = prefixHash(view, index) >>> shift;
      const entry = ends[partition];
      ends[partition] = entry + Entry.Size;
      entries[entry] = index;
    }
  }
}
