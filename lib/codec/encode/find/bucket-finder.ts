// In the loops, `| 0` keeps values int32, which spares the JIT its overflow checks.
import { Length } from '../../model.js';
import { matchLength } from '../compare.js';
import type { EncoderWindow } from '../window.js';
import { addMatch, foundMatches } from './found-matches.js';
import type { MessageFinder } from './match-finder.js';
import { prefetchSink } from './prefetch.js';

const { clz32, imul, max, min } = Math;

export const enum Bucket {
  /** The table holds absolute positions modulo 2^16, so this is the largest dictionary. A slide need not rewrite it. */
  MaxDictionarySize = 1 << 16,
  PositionMask = MaxDictionarySize - 1,
  /** This many bytes are hashed at each position. */
  PrefixWidth = 5,
  /** A candidate is first compared on one word, so the buckets give no shorter match. */
  MinLength = 4,
  /** Of the positions from one search to the next, this many of the first are inserted. */
  HeadSize = 2,
  /** A growth point beyond any window position, for a table that has its full size. */
  Never = (1 << 30) - 1,
}

/** The sizes of a table, in positions. */
const enum TableSize {
  /**
   * A table of this size serves as many bytes of data. It then grows to full size in one step, since an outgrown array
   * stays in memory until it is collected.
   */
  First = 1 << 12,
  /** Many positions are never inserted, so a table of twice this size would make the output under 1% smaller. */
  Full = 1 << 15,
}

/** The small table for short matches. Arrays of numbers have no others, and are several times smaller with them. */
const enum Short {
  Width = 3,
  Mask = (1 << (8 * Width)) - 1,
  HashBits = 8,
}

/** How hard a `BucketFinder` searches. */
export interface BucketSettings {
  /** How many positions a bucket holds: a power of two, from 2 on. */
  readonly depth: number;
  /** Of the positions from one search to the next, this many of the last are inserted. */
  readonly tailSize: number;
}

/** About this many positions are inserted in the time that one byte takes to code. */
const INSERTS_PER_WORK = 8;
const CACHE_LINE_SIZE = 64;
/** With this much to search, loading all of a cold table and dictionary in order is quicker than missing at random. */
const MIN_PREFETCHED_INPUT = 512;

/** The finders are numbered, so that the one that searched last can be told without keeping it alive. */
let finderCount = 0;
let latestFinder = 0;

/** Returns a multiplicative hash of the prefix at `index`. Its top bits choose the bucket. */
function hashAt(view: DataView, index: number): number {
  return imul((imul(view.getInt32(index, true), 0x9e3779b1) + view.getUint8((index + 4) | 0)) | 0, 0x85ebca6b);
}

/**
 * The match finder for small dictionaries. It has a hash table with no links: each bucket holds its latest few
 * positions, newest first. An entry may be stale, so every candidate is checked against the data.
 *
 * The inside of a long match is not inserted. It only repeats earlier data, and would push other candidates out.
 */
export class BucketFinder implements MessageFinder {
  /** Each word holds two positions, the newer in its low half. */
  private table!: Int32Array;
  /** How many words a bucket has. */
  private readonly bucketSize: number;
  /** Shifting a hash right by this gives the number of its bucket. */
  private hashShift = 0;
  private readonly shortTable = new Uint16Array(1 << Short.HashBits);
  /** The table of the preset, if there is one. It never changes, so all copies of this finder share it. */
  private preset: { readonly table: Int32Array; readonly hashShift: number } | null = null;
  /** The window index from which no match can reach the preset. */
  private presetReach = 0;
  /** Adding this to a window index, and applying `Bucket.PositionMask`, yields its absolute position. */
  private absoluteOffset = 0;
  /** The window index that was searched last. Only earlier positions have been inserted. */
  private cursor = 0;
  private growthPoint = 0;
  /** How many positions before the cursor the table lacks, since it is new. */
  private catchUpLeft = 0;
  private readonly number = ++finderCount;

  constructor(
    private readonly window: EncoderWindow,
    private readonly settings: BucketSettings,
  ) {
    this.bucketSize = settings.depth >> 1;
    this.allocate(TableSize.First);
    this.startTable(window.position);
  }

  restart(): void {
    this.cursor = this.window.position;
  }

  slide(shift: number): void {
    this.absoluteOffset = (this.absoluteOffset + shift) & Bucket.PositionMask;
    this.cursor = max(this.cursor - shift, 0);
    this.presetReach = max(this.presetReach - shift, 0);
    if (this.growthPoint < Bucket.Never) this.growthPoint -= shift;
  }

  maintenancePoint(): number {
    return this.growthPoint;
  }

  joinStream(): void {
    this.catchUpLeft = this.cursor - this.window.start;
    this.growthPoint -= this.catchUpLeft;
  }

  /** Replaces the first table with one of full size when it is due, and inserts the positions that a table lacks. */
  maintain(budget: number): number {
    const { position, start, end, dictionarySize } = this.window;
    // After another connection's turn, this one's arrays have probably left the cache.
    if (latestFinder !== this.number && end - position >= MIN_PREFETCHED_INPUT) this.prefetch();
    latestFinder = this.number;
    if (position >= this.growthPoint) {
      this.allocate(min(tableSizeFor(dictionarySize), TableSize.Full));
      this.catchUpLeft = this.cursor - max(this.growthPoint - TableSize.First, start);
      this.growthPoint = Bucket.Never;
    }
    if (this.catchUpLeft <= 0) return 0;
    const first = this.cursor - this.catchUpLeft;
    const count = min(this.catchUpLeft, budget * INSERTS_PER_WORK);
    this.insert(first, first + count, Bucket.MaxDictionarySize);
    this.catchUpLeft -= count;
    return Math.ceil(count / INSERTS_PER_WORK);
  }

  skipAll(): void {
    const { start, end, dictionarySize } = this.window;
    this.allocate(tableSizeFor(2 * (end - start)));
    this.insert(start, end - Bucket.PrefixWidth + 1, Bucket.MaxDictionarySize);
    this.preset = { table: this.table, hashShift: this.hashShift };
    this.presetReach = end + dictionarySize;
    this.allocate(TableSize.First);
    this.startTable(end);
  }

  copyFrom(other: this): void {
    this.preset = other.preset;
    this.presetReach = other.presetReach;
    this.absoluteOffset = 0;
    if (this.growthPoint === Bucket.Never) this.allocate(TableSize.First);
    else this.table.fill(0);
    this.shortTable.fill(0);
    this.startTable(other.cursor);
  }

  find(index: number, knownLength: number): number {
    const { view, end } = this.window;
    if (((end - index) | 0) < Bucket.PrefixWidth) return 0;
    // After a long series of tiny messages, the cursor's data may have left the window.
    this.insert(max(this.cursor, (index - Length.Max) | 0), index, Bucket.HeadSize);
    this.cursor = index;
    const hash = hashAt(view, index);
    let size = this.search(this.table, hash >>> this.hashShift, index, knownLength, 0);
    if (index < this.presetReach) {
      const { table, hashShift } = this.preset!;
      size = this.search(table, hash >>> hashShift, index, size > 0 ? foundMatches[size - 2] : knownLength, size);
    }
    return size === 0 && knownLength <= Short.Width ? this.searchShort(index) : size;
  }

  /**
   * Tries the latest position that had the same first bytes, and no long match either. Returns the size of the result.
   */
  private searchShort(index: number): number {
    const { view, start, end, dictionarySize } = this.window;
    const bucket = imul(view.getInt32(index, true) & Short.Mask, 0x9e3779b1) >>> (32 - Short.HashBits);
    const position = (index + this.absoluteOffset) | 0;
    const distance = ((position - 1 - this.shortTable[bucket]) & Bucket.PositionMask) + 1;
    this.shortTable[bucket] = position;
    if (distance > min(index - start, dictionarySize)) return 0;
    const length = matchLength(view, index, distance, 0, min(end - index, Length.Max));
    return length < Short.Width ? 0 : addMatch(0, length, distance);
  }

  /**
   * Tries the positions in bucket number `bucket`. Adds each match that is the longest so far, and longer than
   * `knownLength`, to the `size` numbers in `foundMatches`. Returns the new size.
   */
  private search(table: Int32Array, bucket: number, index: number, knownLength: number, size: number): number {
    const { view, start, end, dictionarySize } = this.window;
    const maxDistance = min((index - start) | 0, dictionarySize);
    const limit = min((end - index) | 0, Length.Max);
    const previousPosition = (index + this.absoluteOffset - 1) | 0;
    let bestLength = max(knownLength, Bucket.MinLength - 1);
    const { depth } = this.settings;
    for (let entry = imul(bucket, depth), stop = (entry + depth) | 0; entry < stop; entry = (entry + 1) | 0) {
      const candidate = table[entry >> 1] >> ((entry & 1) << 4);
      // The difference modulo 2^16, mapped to the range from 1 to 2^16.
      const distance = ((previousPosition - candidate) & Bucket.PositionMask) + 1;
      if (distance > maxDistance) break;
      // Only a candidate that agrees on the byte after the best match can beat it. Test the word that ends there.
      const probe = (index + bestLength - 3) | 0;
      if (view.getInt32(probe, true) !== view.getInt32((probe - distance) | 0, true)) continue;
      const length = matchLength(view, index, distance, 0, limit);
      if (length > bestLength) size = addMatch(size, (bestLength = length), distance);
    }
    return size;
  }

  /** Inserts the positions from the window index `start` up to `end`: the first `headSize`, and the last `tailSize`. */
  private insert(start: number, end: number, headSize: number): void {
    const { table, absoluteOffset, bucketSize, hashShift } = this;
    const { view } = this.window;
    const headEnd = (start + headSize) | 0;
    const tailStart = max(headEnd, (end - this.settings.tailSize) | 0);
    for (let index = start | 0; index < end; index = (index + 1) | 0) {
      if (index === headEnd) index = tailStart;
      let word = imul(hashAt(view, index) >>> hashShift, bucketSize);
      const stop = (word + bucketSize) | 0;
      // The new position goes first in its bucket. The others move down, and the last is dropped.
      let incoming = (index + absoluteOffset) & Bucket.PositionMask;
      do {
        const pair = table[word];
        table[word] = (pair << 16) | incoming;
        incoming = pair >>> 16;
      } while ((word = (word + 1) | 0) < stop);
    }
  }

  private prefetch(): void {
    const { table } = this;
    const { bytes, position, dictionarySize } = this.window;
    let sum = 0;
    for (let word = 0; word < table.length; word += CACHE_LINE_SIZE / 4) sum ^= table[word];
    for (let index = max(position - dictionarySize, 0); index < position; index += CACHE_LINE_SIZE) sum ^= bytes[index];
    prefetchSink[0] = sum;
  }

  /**
   * Takes the table, which must be empty and of the first size, to be for the data from the window index `start` on.
   */
  private startTable(start: number): void {
    this.cursor = start;
    this.growthPoint = start + TableSize.First;
  }

  private allocate(size: number): void {
    this.table = new Int32Array(size >> 1);
    // `clz32(x) + 1` is 32 - log2(x) for a power of two.
    this.hashShift = clz32(this.table.length / this.bucketSize) + 1;
  }
}

/** Returns the smallest size of table, a power of two, that holds `count` positions. */
function tableSizeFor(count: number): number {
  return max(1 << (32 - clz32(count - 1)), TableSize.First);
}
