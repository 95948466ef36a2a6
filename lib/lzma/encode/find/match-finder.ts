import { grownSize } from '../../growth.js';
import type { EncoderWindow } from '../window.js';
import { Batch } from './batch.js';
import { foundMatches } from './found.js';
import { GramTable } from './gram-table.js';

const { clz32, max, min } = Math;
const found = foundMatches;

/** The tables start with 2^12 buckets, and take the next size when the stream has as many bytes. */
const HASH_BITS_STEPS = [12, 15, 18, 22];
/** By gram width. Short grams are few, and only near ones are worth coding. */
const USEFUL_HASH_BITS = [0, 0, 12, 16, 19];

/** How hard a match finder looks. */
export interface SearchSettings {
  /** Rising gram widths. The last, the main gram, leads to all its earlier positions; the others to the latest. */
  readonly grams: readonly number[];
  /** A match of this length ends the search. */
  readonly enough: number;
  /** The most earlier positions to try. */
  readonly depth: number;
}

/**
 * What the tree and the chain share: hash tables, and a ring of links. Both name a position by its
 * stamp, an int32 that counts every byte and wraps. So neither a slide nor a new stream rewrites a
 * table: an old stamp is just too far away. One that is 4 GiB old may look near again, so whoever
 * codes a match must check it.
 */
export abstract class MatchFinder {
  /** The window index of the batch's row 0, and the index after its last row. */
  protected batchStart = 0;
  protected batchEnd = 0;
  /** Added to a window index, gives its stamp. */
  protected stampBase = 1;
  /** A ring with a slot for each position in the dictionary. It grows before it first wraps. */
  protected links = new Int32Array(0);
  protected slotCount = 0;
  /** The slot of the batch's row 0. A batch does not wrap. */
  protected firstSlot = 0;
  protected readonly candidates = new Int32Array(Batch.Size << Batch.RowShift);
  protected readonly mainColumn: number;
  protected readonly mainWidth: number;
  protected readonly enough: number;
  protected readonly depth: number;
  private readonly tables: GramTable[];
  private hashStep = 0;

  constructor(
    protected readonly window: EncoderWindow,
    { grams, enough, depth }: SearchSettings,
    private readonly linksPerSlot: number,
  ) {
    this.enough = enough;
    this.depth = depth;
    this.mainColumn = grams.length - 1;
    this.mainWidth = grams[this.mainColumn];
    const dictionaryBits = 32 - clz32(window.dictionarySize - 1);
    const maxBits = max(dictionaryBits - 2, min(dictionaryBits, 16));
    this.tables = grams.map(
      (width, column) =>
        new GramTable(width, min(maxBits, USEFUL_HASH_BITS[width] ?? maxBits), this.candidates, column),
    );
    this.resizeTables();
  }

  /** Starts a stream at the window's position. */
  restart(): void {
    this.stampBase = (this.stampBase + this.batchEnd - this.window.position) | 0;
    this.batchStart = this.batchEnd = this.window.position;
    this.firstSlot = 0;
  }

  /** Follows the window's contents, which moved down by `shift`. */
  slide(shift: number): void {
    this.batchStart -= shift;
    this.batchEnd -= shift;
    this.stampBase = (this.stampBase + shift) | 0;
  }

  /** Fills `foundMatches` for a window index, and gives its size. An index already passed may find nothing. */
  abstract find(index: number): number;

  /** Hashes the next positions. Gives false, and does nothing, if the main gram is not whole at any. */
  protected nextBatch(): boolean {
    const { window, batchEnd: start } = this;
    const available = window.end - this.mainWidth + 1 - start;
    if (available <= 0) return false;
    if (this.hashStep < HASH_BITS_STEPS.length - 1 && start - window.start >= 1 << HASH_BITS_STEPS[this.hashStep]) {
      this.hashStep++;
      this.resizeTables();
    }
    this.firstSlot += start - this.batchStart;
    const fullSlotCount = window.dictionarySize + 2 * Batch.Size;
    if (this.firstSlot === fullSlotCount) this.firstSlot = 0;
    const count = min(available, Batch.Size, fullSlotCount - this.firstSlot);
    if (this.firstSlot + count > this.slotCount) this.growLinks(grownSize(this.firstSlot + count, fullSlotCount));
    this.insertBatch(this.tables, start, count);
    this.batchStart = start;
    this.batchEnd = start + count;
    return true;
  }

  /**
   * Starts `foundMatches` with the short grams' candidates, and gives its size. What is as long as the
   * main gram is left for that to find. With no branch, the cache misses overlap.
   */
  protected findShort(index: number, reach: number): number {
    const { candidates, mainWidth } = this;
    const { view } = this.window;
    const stamp = (index + this.stampBase) | 0;
    const ourLow = view.getInt32(index);
    const ourHigh = view.getInt32((index + 4) | 0);
    let best = 1;
    let size = 0;
    let cell = (index - this.batchStart) << Batch.RowShift;
    for (const end = (cell + this.mainColumn) | 0; cell < end; cell = (cell + 1) | 0) {
      const distance = (stamp - candidates[cell]) | 0;
      // Out of reach, the position is compared with itself, which is too long.
      const source = (index - (distance & -((distance - 1) >>> 0 < reach >>> 0))) | 0;
      const lowBits = clz32(ourLow ^ view.getInt32(source));
      const highBits = clz32(ourHigh ^ view.getInt32((source + 4) | 0));
      const length = (lowBits + (highBits & -(lowBits >> 5))) >> 3;
      const isKept = ((best - length) & (length - mainWidth)) >> 31;
      found[size] = length;
      found[(size + 1) | 0] = distance;
      size = (size + (isKept & 2)) | 0;
      best = (best + ((length - best) & isKept)) | 0;
    }
    return size;
  }

  /** The last step comes after 256 KiB, which bounds the time that this takes. */
  private resizeTables(): void {
    const { window, batchEnd } = this;
    const emptied = this.tables.filter((table) => table.resize(HASH_BITS_STEPS[this.hashStep]));
    for (let index = max(window.start, batchEnd - window.dictionarySize); index < batchEnd; index += Batch.Size) {
      this.insertBatch(emptied, index, min(Batch.Size, batchEnd - index));
    }
  }

  private insertBatch(tables: GramTable[], start: number, count: number): void {
    for (const table of tables) table.insert(this.window.view, start, count, (start + this.stampBase) | 0);
  }

  private growLinks(slotCount: number): void {
    const links = new Int32Array(slotCount * this.linksPerSlot);
    links.set(this.links);
    this.links = links;
    this.slotCount = slotCount | 0;
  }
}
