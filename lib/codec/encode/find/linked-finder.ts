import type { EncoderWindow } from '../window.js';
import { Batch } from './batch.js';
import type { Prefaulter } from './prefaulter.js';
import type { HashTable } from './hash-table.js';
import { LinkPages } from './link-pages.js';
import { MatchFinder, type SearchSettings } from './match-finder.js';

const { ceil, clz32, max, min } = Math;

const enum Hash {
  /** The main table starts with 2^MinBits buckets, and grows by a factor of 2^StepBits at a time. */
  MinBits = 12,
  StepBits = 2,
  /**
   * Up to 2^SmallBits buckets, the main table may grow as far as `positionsPerBucket` asks for a full dictionary. Past
   * that size, it stops at one bucket for every four bytes of the dictionary, and in any case at 2^MaxBits buckets.
   */
  SmallBits = 16,
  MaxBits = 22,
  /** About this many positions are rehashed in the time that one byte takes to code. */
  RehashesPerWork = 4,
}

/**
 * The most hash bits that a short prefix's table needs, indexed by the prefix's width. There are few distinct short
 * prefixes, and a short match is only worth coding if it is near.
 */
const USEFUL_HASH_BITS = [0, 0, 12, 16, 19];

/** A step of catching up has a fixed size. Its last position is searched, and a tree inserts such a one differently. */
const CATCH_UP_STEP = 256;

/** Inserts every position up to the window index `last`. A search does that, and its matches are not needed. */
export function insertThrough(finder: LinkedFinder, last: number): void {
  finder.find(last);
}

export function rehashPositions(finder: LinkedFinder, start: number, count: number): void {
  finder.rehashPositions(start, count);
}
const hotCode = { insertThrough, rehashPositions };

/**
 * The base of `ChainFinder` and `TreeFinder`, the finders for streamed input. It holds their links, each of which is
 * the absolute position of an earlier occurrence. The links and the hash tables both grow with the data. The tables
 * do so in `maintain`, a little at a time.
 */
export abstract class LinkedFinder extends MatchFinder {
  /**
   * The links, as a ring buffer with a slot of `linksPerSlot` links for each position in the dictionary. Its pages (see
   * link-pages.ts) are allocated as they are reached, so all of them exist before the ring first wraps.
   */
  protected readonly links: LinkPages;
  protected readonly slotCount: number;
  /** The slot of the batch's first position. A batch neither wraps around the ring nor crosses a page boundary. */
  protected firstSlot = 0;
  private readonly maxHashBits: number;
  /** The main table has 2^hashBits buckets. */
  private hashBits = 0;
  /**
   * The window position at which the tables next grow. Growing changes the compressed bytes, so this must depend only
   * on the data, and not on how it arrived.
   */
  private growthPoint = 0;
  /** The tables that the last resize emptied, and how many positions before `batchEnd` must still be rehashed. */
  private resizedTables: HashTable[] = [];
  private rehashLeft = 0;
  /** One for each resized table whose memory has not all been touched yet. */
  private prefaulters: Prefaulter[] = [];
  /** After `joinStream`, how many positions before the window's position must still be inserted. */
  private catchUpLeft = 0;

  /** The tables grow once the stream has had `positionsPerBucket` positions for each bucket of the main table. */
  constructor(
    window: EncoderWindow,
    settings: SearchSettings,
    private readonly linksPerSlot: 1 | 2,
    private readonly positionsPerBucket: number,
  ) {
    super(window, settings, settings.prefixWidths);
    // The spare slots keep a batch, which runs ahead of the search, from overwriting links that are still in range.
    this.slotCount = (window.dictionarySize + 2 * Batch.Size) | 0;
    // `32 - clz32(x - 1)` is log2(x) rounded up, and `clz32(x) - 31` subtracts log2(x) rounded down.
    const dictionaryBits = 32 - clz32(window.dictionarySize - 1);
    const smallTableBits = min(dictionaryBits + clz32(positionsPerBucket) - 31, Hash.SmallBits);
    this.maxHashBits = min(max(dictionaryBits - 2, smallTableBits, Hash.MinBits), Hash.MaxBits);
    // Input of a known size may reach only some of the slots, and leave the tables short of their full size.
    const { backend } = window;
    const slotsReached = min(this.slotCount, backend.maxInput) | 0;
    let bitsReached: number = Hash.MinBits;
    while (bitsReached < this.maxHashBits && positionsPerBucket << bitsReached <= backend.maxInput)
      bitsReached += Hash.StepBits;
    this.links = new LinkPages(backend, slotsReached * linksPerSlot);
    for (const table of this.tables) table.reserve(backend, this.bitsFor(table, min(bitsReached, this.maxHashBits)));
    this.resizeAndClearTables(Hash.MinBits);
  }

  override restart(): void {
    super.restart();
    this.firstSlot = this.catchUpLeft = 0;
    this.growthPoint = this.window.position + (this.positionsPerBucket << this.hashBits);
  }

  override slide(shift: number): void {
    super.slide(shift);
    if (this.canGrowTables()) this.growthPoint -= shift;
  }

  /** Grows the tables at `growthPoint`. Later calls prefault the new tables, and then fill them from the dictionary. */
  maintain(budget: number): number {
    const { position, start, dictionarySize } = this.window;
    if (this.catchUpLeft > 0) return this.prefaultTables(budget) || this.catchUp();
    if (this.rehashLeft > 0) return this.prefaultTables(budget) || this.rehash(budget);
    if (position < this.maintenancePoint()) return 0;
    this.resizeTables(this.hashBits + Hash.StepBits);
    this.prefaulters = this.resizedTables.map((table) => table.createPrefaulter());
    this.rehashLeft = min(this.batchEnd - start, dictionarySize);
    return 1;
  }

  maintenancePoint(): number {
    return this.canGrowTables() ? this.growthPoint : this.window.end + 1;
  }

  /**
   * Makes a new finder continue a stream that another finder has searched so far. `maintain` then inserts the positions
   * of the dictionary.
   */
  joinStream(): void {
    const { position, start, dictionarySize } = this.window;
    this.catchUpLeft = min(position - start, dictionarySize);
    this.batchStart = this.batchEnd = position - this.catchUpLeft;
    // The 0 in an empty bucket must be out of range, so absolute positions start more than a dictionary above it.
    this.absoluteOffset = dictionarySize + 1 - this.batchStart;
    // The tables get the size that they would have grown to with that data.
    this.growthPoint -= this.catchUpLeft;
    let bits = this.hashBits;
    while (bits < this.maxHashBits && this.positionsPerBucket << bits <= this.catchUpLeft) bits += Hash.StepBits;
    this.resizeTables(bits);
    this.prefaulters = this.resizedTables.map((table) => table.createPrefaulter());
  }

  /**
   * Inserts all the data in the window of a new stream. The tables are first sized for half as much again, so that a
   * copy of this finder need not grow them as soon as it gets more data.
   */
  skipAll(): void {
    const { start, end } = this.window;
    while (this.canGrowTables() && this.growthPoint - start < 1.5 * (end - start)) {
      this.resizeAndClearTables(this.hashBits + Hash.StepBits);
    }
    this.window.backend.choose(hotCode).insertThrough(this, end - 1);
  }

  /** Moves the arrays to the window's new backend, whose input must be of unknown size. */
  moveArrays(): void {
    const { candidates } = this;
    const { backend } = this.window;
    this.candidates = backend.allocate(Int32Array, candidates.length);
    this.candidates.set(candidates);
    this.links.moveTo(backend);
    for (const table of this.tables) table.moveTo(backend, this.bitsFor(table, this.maxHashBits), this.candidates);
  }

  /** Copies the state of a finder with the same settings, which needs no maintenance and whose ring has not wrapped. */
  copyFrom(other: this): void {
    this.tables.forEach((table, column) => table.copyFrom(other.tables[column]));
    this.candidates.set(other.candidates);
    this.links.copyFrom(other.links);
    ({ batchStart: this.batchStart, batchEnd: this.batchEnd, absoluteOffset: this.absoluteOffset } = other);
    ({ firstSlot: this.firstSlot, hashBits: this.hashBits, growthPoint: this.growthPoint } = other);
    this.rehashLeft = 0;
  }

  /** The hot part of `rehash`: inserts `count` positions, from the window index `start`, in the resized tables. */
  rehashPositions(start: number, count: number): void {
    for (let done = 0; done < count; done += Batch.Size) {
      this.insertBatch(this.resizedTables, start + done, min(Batch.Size, count - done));
    }
  }

  /**
   * Hashes the next batch of positions, and allocates the page for their links if it is new. Returns false, and does
   * nothing, if the window ends before the next position's main prefix does.
   * @noinline
   */
  protected nextBatch(): boolean {
    const { batchEnd: start } = this;
    const available = this.window.end - this.mainWidth + 1 - start;
    if (available <= 0) return false;
    this.firstSlot += start - this.batchStart;
    if (this.firstSlot === this.slotCount) this.firstSlot = 0;
    const link = this.firstSlot * this.linksPerSlot;
    this.links.reach(link);
    // The batch must end with its page. The shift divides by `linksPerSlot`, which is 1 or 2.
    const slotsLeft = this.links.countFrom(link) >> (this.linksPerSlot - 1);
    const count = min(min(available, Batch.Size), slotsLeft);
    this.insertBatch(this.tables, start, count);
    this.batchStart = start;
    this.batchEnd = start + count;
    return true;
  }

  private canGrowTables(): boolean {
    return this.hashBits < this.maxHashBits;
  }

  /**
   * Returns a table's hash bits when the main table has `mainBits`. A short prefix's table gets half as many buckets,
   * within the bounds of `Hash.MinBits` and `USEFUL_HASH_BITS`.
   */
  private bitsFor({ width }: HashTable, mainBits: number): number {
    if (width === this.mainWidth) return mainBits;
    return min(max(mainBits - 1, Hash.MinBits), USEFUL_HASH_BITS[width] ?? mainBits);
  }

  /**
   * Resizes the main table to 2^wantedBits buckets, or to its maximum, and the others and `growthPoint` to match. The
   * caller must empty the `resizedTables`.
   */
  private resizeTables(wantedBits: number): void {
    const bits = min(wantedBits, this.maxHashBits);
    this.growthPoint += this.positionsPerBucket * ((1 << bits) - (1 << this.hashBits));
    this.hashBits = bits;
    this.resizedTables = this.tables.filter((table) => table.resize(this.bitsFor(table, bits)));
  }

  private resizeAndClearTables(wantedBits: number): void {
    this.resizeTables(wantedBits);
    for (const table of this.resizedTables) table.clear();
  }

  /** Touches more of the resized tables' memory. Returns the work done, which is 0 once all of it has been touched. */
  private prefaultTables(budget: number): number {
    for (; this.prefaulters.length > 0; this.prefaulters.pop()) {
      const work = this.prefaulters[this.prefaulters.length - 1].touch(budget);
      if (work > 0) return work;
    }
    return 0;
  }

  /** Inserts more of the dictionary after `joinStream`, and returns the work done. */
  private catchUp(): number {
    const count = min(this.catchUpLeft, CATCH_UP_STEP);
    this.catchUpLeft -= count;
    this.window.backend.choose(hotCode).insertThrough(this, this.window.position - this.catchUpLeft - 1);
    return count;
  }

  /** Hashes more of the dictionary into the resized tables, oldest position first, and returns the work done. */
  private rehash(budget: number): number {
    const count = min(this.rehashLeft, budget * Hash.RehashesPerWork);
    // Hashing overwrites the current batch's candidates. They are still valid, since a resize leaves the links alone.
    const savedCandidates = this.candidates.slice();
    this.window.backend.choose(hotCode).rehashPositions(this, this.batchEnd - this.rehashLeft, count);
    this.candidates.set(savedCandidates);
    this.rehashLeft -= count;
    return ceil(count / Hash.RehashesPerWork);
  }
}
