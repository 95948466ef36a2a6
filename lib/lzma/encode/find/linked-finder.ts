import { grownSize, Upkeep } from '../../growth.js';
import type { EncoderWindow } from '../window.js';
import { Batch } from './batch.js';
import type { GramTable } from './gram-table.js';
import { MatchFinder, type SearchSettings } from './match-finder.js';

const { ceil, clz32, max, min } = Math;

const enum Hash {
  /** The main table starts with 2^FirstBits buckets, and gains `StepBits` when the stream has as many bytes. */
  FirstBits = 12,
  StepBits = 2,
  LastBits = 22,
  /** A table is refilled about this many times quicker than data is coded. */
  RefillPace = 4,
}

/** By gram width. Short grams are few, and only near ones are worth coding. */
const USEFUL_HASH_BITS = [0, 0, 12, 16, 19];
/** A plan that starts before `readyEnd` hashes no further than this past it. */
const PLAN_REACH = 5000;

/**
 * What the tree and the chain share, as the finders for data that is still arriving: a ring of links,
 * and tables, which all grow with the data. They grow in `upkeep`, a little at a time.
 */
export abstract class LinkedFinder extends MatchFinder {
  /** A ring with a slot for each position in the dictionary. It has its full size before it first wraps. */
  protected links = new Int32Array(0);
  protected slotCount = 0;
  /** The slot of the batch's row 0. A batch does not wrap. */
  protected firstSlot = 0;
  private readonly fullSlotCount: number;
  /** The ring's last storage, whose first `unmoved` links have yet to be copied. */
  private outgrownLinks: Int32Array | null = null;
  private unmoved = 0;
  private readonly maxHashBits: number;
  private hashBits = 0;
  /** The window position at which the tables next grow. That changes the bytes, so it depends on the data alone. */
  private growthPoint = 0;
  /** The tables that have grown, and how many positions before `batchEnd` they still lack. */
  private emptied: GramTable[] = [];
  private unhashed = 0;

  constructor(
    window: EncoderWindow,
    settings: SearchSettings,
    private readonly linksPerSlot: number,
  ) {
    super(window, settings, settings.grams);
    this.fullSlotCount = window.dictionarySize + 2 * Batch.Size;
    const dictionaryBits = 32 - clz32(window.dictionarySize - 1);
    this.maxHashBits = min(max(dictionaryBits - 2, min(dictionaryBits - 1, 16), Hash.FirstBits), Hash.LastBits);
    this.resizeTables(Hash.FirstBits);
  }

  override restart(): void {
    super.restart();
    this.firstSlot = 0;
    this.growthPoint = this.window.position + (1 << this.hashBits);
  }

  override slide(shift: number): void {
    super.slide(shift);
    if (this.canGrowTables()) this.growthPoint -= shift;
  }

  upkeep(budget: number): number {
    const { position } = this.window;
    if (this.outgrownLinks) return this.moveLinks(this.outgrownLinks, budget);
    if (this.unhashed > 0) return this.refillTables(budget);
    if (position >= this.linkedEnd()) {
      this.growLinks(min(position + PLAN_REACH + 1, this.window.end));
    } else if (position >= this.growthPoint && this.canGrowTables()) {
      this.resizeTables(this.hashBits + Hash.StepBits);
      this.unhashed = min(this.batchEnd - this.window.start, this.window.dictionarySize);
    } else {
      return 0;
    }
    return 1;
  }

  readyEnd(): number {
    return this.canGrowTables() ? min(this.linkedEnd(), this.growthPoint) : this.linkedEnd();
  }

  /** Takes in all of a new stream's window. The tables get room to spare, so that a copy need not grow at once. */
  skipAll(): void {
    const { start, end } = this.window;
    while (this.canGrowTables() && this.growthPoint - start < 1.5 * (end - start)) {
      this.resizeTables(this.hashBits + Hash.StepBits);
    }
    this.growLinks(end);
    this.outgrownLinks = null;
    this.find(end - 1);
  }

  /** Takes the state of a finder with the same settings, which needs no upkeep and has not wrapped. */
  copyFrom(other: this): void {
    this.tables.forEach((table, column) => table.copyFrom(other.tables[column]));
    this.candidates.set(other.candidates);
    if (this.slotCount < other.slotCount) this.allocateLinks(other.slotCount);
    this.links.set(other.links.subarray(0, other.slotAt(other.batchEnd) * this.linksPerSlot));
    ({ batchStart: this.batchStart, batchEnd: this.batchEnd, stampBase: this.stampBase } = other);
    ({ firstSlot: this.firstSlot, hashBits: this.hashBits, growthPoint: this.growthPoint } = other);
    this.outgrownLinks = null;
    this.unhashed = 0;
  }

  /** Hashes the next positions. Gives false, and does nothing, if the main gram is not whole at any. */
  protected nextBatch(): boolean {
    const { batchEnd: start } = this;
    const available = this.window.end - this.mainWidth + 1 - start;
    if (available <= 0) return false;
    this.firstSlot += start - this.batchStart;
    if (this.firstSlot === this.fullSlotCount) this.firstSlot = 0;
    const count = min(available, Batch.Size, this.fullSlotCount - this.firstSlot);
    this.insertBatch(this.tables, start, count);
    this.batchStart = start;
    this.batchEnd = start + count;
    return true;
  }

  private slotAt(index: number): number {
    return this.firstSlot + index - this.batchStart;
  }

  /** The window position before which a plan has slots for all that it may hash. */
  private linkedEnd(): number {
    const { end } = this.window;
    const lacking = this.slotAt(end) - this.slotCount;
    return lacking <= 0 || this.slotCount === this.fullSlotCount ? end : end - lacking - PLAN_REACH;
  }

  /** Makes slots for the positions before `end`. */
  private growLinks(end: number): void {
    const { links, fullSlotCount, linksPerSlot } = this;
    this.allocateLinks(grownSize(min(this.slotAt(end), fullSlotCount), fullSlotCount, 4 * linksPerSlot));
    this.unmoved = this.slotAt(this.batchEnd) * linksPerSlot;
    this.outgrownLinks = links;
  }

  private allocateLinks(slotCount: number): void {
    this.links = new Int32Array(slotCount * this.linksPerSlot);
    this.slotCount = slotCount | 0;
  }

  private moveLinks(source: Int32Array, budget: number): number {
    const end = this.unmoved;
    this.unmoved = max(end - (budget * Upkeep.CopiedBytes) / 4, 0);
    this.links.set(source.subarray(this.unmoved, end), this.unmoved);
    if (this.unmoved === 0) this.outgrownLinks = null;
    return 1 + ceil((4 * (end - this.unmoved)) / Upkeep.CopiedBytes);
  }

  private canGrowTables(): boolean {
    return this.hashBits < this.maxHashBits;
  }

  /** The short grams' tables have half of the main one's buckets, or fewer. */
  private resizeTables(wantedBits: number): void {
    const bits = min(wantedBits, this.maxHashBits);
    this.growthPoint += (1 << bits) - (1 << this.hashBits);
    this.hashBits = bits;
    this.emptied = this.tables.filter((table) => {
      const { width } = table;
      const shortBits = min(max(bits - 1, Hash.FirstBits), USEFUL_HASH_BITS[width] ?? bits);
      return table.resize(width === this.mainWidth ? bits : shortBits);
    });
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
