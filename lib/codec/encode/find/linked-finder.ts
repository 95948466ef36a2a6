import type { EncoderWindow } from '../window.js';
import { Batch } from './batch.js';
import type { Prefaulter } from './prefaulter.js';
import type { HashTable } from './hash-table.js';
import { pageBits, pageNumber, pageOffset } from './link-pages.js';
import { MatchFinder, type SearchSettings } from './match-finder.js';

const { ceil, clz32, max, min } = Math;

const enum Hash {
  /** The main table starts with 2^FirstBits buckets, and gains `StepBits` at a time. */
  FirstBits = 12,
  StepBits = 2,
  /** Past this size, it stops at a quarter of the dictionary's. */
  SmallBits = 16,
  LastBits = 22,
  /** A table is refilled about this many times quicker than data is coded. */
  RefillPace = 4,
}

/** By gram width. Short grams are few, and only near ones are worth coding. */
const USEFUL_HASH_BITS = [0, 0, 12, 16, 19];

/**
 * What the tree and the chain share, as the finders for data that is still arriving: a ring of links,
 * and tables, which all grow with the data. The tables do so in `maintain`, a little at a time.
 */
export abstract class LinkedFinder extends MatchFinder {
  /** A ring with a slot of links for each position in the dictionary. It has all its pages before it first wraps. */
  protected readonly pages: Int32Array[] = [];
  protected readonly slotCount: number;
  /** The slot of the batch's row 0. A batch neither wraps nor leaves its page. */
  protected firstSlot = 0;
  private readonly maxHashBits: number;
  private hashBits = 0;
  /** The window position at which the tables next grow. That changes the bytes, so it depends on the data alone. */
  private growthPoint = 0;
  /** The tables that have grown, and how many positions before `batchEnd` they still lack. */
  private emptied: HashTable[] = [];
  private unhashed = 0;
  private untouched: Prefaulter[] = [];
  /** How many positions before the window's a finder that has joined a stream has yet to take in. */
  private behind = 0;

  /** The tables grow when the main one has had `positionsPerBucket` for each of its buckets. */
  constructor(
    window: EncoderWindow,
    settings: SearchSettings,
    private readonly linksPerSlot: 1 | 2,
    private readonly positionsPerBucket: number,
  ) {
    super(window, settings, settings.prefixWidths);
    this.slotCount = (window.dictionarySize + 2 * Batch.Size) | 0;
    const dictionaryBits = 32 - clz32(window.dictionarySize - 1);
    const fittingBits = min(dictionaryBits + clz32(positionsPerBucket) - 31, Hash.SmallBits);
    this.maxHashBits = min(max(dictionaryBits - 2, fittingBits, Hash.FirstBits), Hash.LastBits);
    this.resizeTables(Hash.FirstBits);
  }

  override restart(): void {
    super.restart();
    this.firstSlot = this.behind = 0;
    this.growthPoint = this.window.position + (this.positionsPerBucket << this.hashBits);
  }

  override slide(shift: number): void {
    super.slide(shift);
    if (this.canGrowTables()) this.growthPoint -= shift;
  }

  maintain(budget: number): number {
    const { position, start, dictionarySize } = this.window;
    if (this.unhashed + this.behind > 0)
      return this.touchTables(budget) || (this.behind > 0 ? this.catchUp(budget) : this.refillTables(budget));
    if (position < this.readyEnd()) return 0;
    this.resizeTables(this.hashBits + Hash.StepBits);
    this.untouched = this.emptied.map((table) => table.fresh());
    this.unhashed = min(this.batchEnd - start, dictionarySize);
    return 1;
  }

  readyEnd(): number {
    return this.canGrowTables() ? this.growthPoint : this.window.end + 1;
  }

  /** Makes a new finder join a stream that another has coded so far. `maintain` then takes in the dictionary. */
  join(): void {
    const { position, start, dictionarySize } = this.window;
    this.behind = min(position - start, dictionarySize);
    this.batchStart = this.batchEnd = position - this.behind;
    // An empty bucket's stamp of 0 must be out of reach.
    this.absoluteOffset = dictionarySize + 1 - this.batchStart;
    this.resizeTables(this.maxHashBits);
    this.untouched = this.emptied.map((table) => table.fresh());
  }

  /** Takes in all of a new stream's window. The tables get room to spare, so that a copy need not grow at once. */
  skipAll(): void {
    const { start, end } = this.window;
    while (this.canGrowTables() && this.growthPoint - start < 1.5 * (end - start)) {
      this.resizeTables(this.hashBits + Hash.StepBits);
    }
    this.find(end - 1);
  }

  /** Takes the state of a finder with the same settings, which needs no upkeep and has not wrapped. */
  copyFrom(other: this): void {
    this.tables.forEach((table, column) => table.copyFrom(other.tables[column]));
    this.candidates.set(other.candidates);
    other.pages.forEach((page, number) => (this.pages[number] ??= new Int32Array(page.length)).set(page));
    ({ batchStart: this.batchStart, batchEnd: this.batchEnd, absoluteOffset: this.absoluteOffset } = other);
    ({ firstSlot: this.firstSlot, hashBits: this.hashBits, growthPoint: this.growthPoint } = other);
    this.unhashed = 0;
  }

  /** Hashes the next positions. Gives false, and does nothing, if the main gram is not whole at any. */
  protected nextBatch(): boolean {
    const { batchEnd: start } = this;
    const available = this.window.end - this.mainWidth + 1 - start;
    if (available <= 0) return false;
    this.firstSlot += start - this.batchStart;
    if (this.firstSlot === this.slotCount) this.firstSlot = 0;
    const link = this.firstSlot * this.linksPerSlot;
    const bits = pageBits(link);
    if (pageNumber(link, bits) === this.pages.length) {
      this.pages.push(new Int32Array(min(1 << bits, this.slotCount * this.linksPerSlot - link)));
    }
    const slotsLeft = (this.pages[pageNumber(link, bits)].length - pageOffset(link, bits)) >> (this.linksPerSlot - 1);
    const count = min(available, Batch.Size, slotsLeft);
    this.insertBatch(this.tables, start, count);
    this.batchStart = start;
    this.batchEnd = start + count;
    return true;
  }

  private canGrowTables(): boolean {
    return this.hashBits < this.maxHashBits;
  }

  /** The short grams' tables have half of the main one's buckets, or fewer. */
  private resizeTables(wantedBits: number): void {
    const bits = min(wantedBits, this.maxHashBits);
    this.growthPoint += this.positionsPerBucket * ((1 << bits) - (1 << this.hashBits));
    this.hashBits = bits;
    this.emptied = this.tables.filter((table) => {
      const { width } = table;
      const shortBits = min(max(bits - 1, Hash.FirstBits), USEFUL_HASH_BITS[width] ?? bits);
      return table.resize(width === this.mainWidth ? bits : shortBits);
    });
  }

  private touchTables(budget: number): number {
    for (; this.untouched.length > 0; this.untouched.pop()) {
      const work = this.untouched[this.untouched.length - 1].touch(budget);
      if (work > 0) return work;
    }
    return 0;
  }

  private catchUp(budget: number): number {
    const count = min(this.behind, budget);
    this.behind -= count;
    this.find(this.window.position - this.behind - 1);
    return count;
  }

  /** The batch under way keeps its candidates, which still lead into the links. */
  private refillTables(budget: number): number {
    const count = min(this.unhashed, budget * Hash.RefillPace);
    const candidates = this.candidates.slice();
    const first = this.batchEnd - this.unhashed;
    for (let done = 0; done < count; done += Batch.Size) {
      this.insertBatch(this.emptied, first + done, min(Batch.Size, count - done));
    }
    this.candidates.set(candidates);
    this.unhashed -= count;
    return ceil(count / Hash.RefillPace);
  }
}
