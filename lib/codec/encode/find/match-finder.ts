import type { EncoderWindow } from '../window.js';
import { Batch } from './batch.js';
import { foundMatches } from './found-matches.js';
import { HashTable } from './hash-table.js';

const { clz32 } = Math;
const found = foundMatches;

/** How hard a match finder looks. */
export interface SearchSettings {
  /** Rising gram widths. The last, the main gram, leads to all its earlier positions; the others to the latest. */
  readonly prefixWidths: readonly number[];
  /** A match of this length ends the search. */
  readonly compareLimit: number;
  /** The most earlier positions to try. */
  readonly depth: number;
}

/**
 * What all finders share: hash tables, which name a position by its stamp, an int32 that counts every
 * byte and wraps. So neither a slide nor a new stream rewrites a table: an old stamp is just too far
 * away. One that is 4 GiB old may look near again, so whoever codes a match must check it.
 */
export abstract class MatchFinder {
  /** The window index of the batch's row 0, and the index after its last row. */
  protected batchStart = 0;
  protected batchEnd = 0;
  /** Added to a window index, gives its stamp. */
  protected absoluteOffset = 1;
  protected readonly candidates = new Int32Array(Batch.Size << Batch.RowShift);
  protected readonly mainColumn: number;
  protected readonly mainWidth: number;
  protected readonly compareLimit: number;
  protected readonly depth: number;
  protected readonly tables: HashTable[];

  /** There is a table for each of `hashedWidths`, which are the first grams or all. */
  constructor(
    protected readonly window: EncoderWindow,
    { prefixWidths, compareLimit, depth }: SearchSettings,
    hashedWidths: readonly number[],
  ) {
    this.compareLimit = compareLimit;
    this.depth = depth;
    this.mainColumn = prefixWidths.length - 1;
    this.mainWidth = prefixWidths[this.mainColumn];
    this.tables = hashedWidths.map((width, column) => new HashTable(width, this.candidates, column));
  }

  /** Starts a stream at the window's position. */
  restart(): void {
    this.absoluteOffset = (this.absoluteOffset + this.batchEnd - this.window.position) | 0;
    this.batchStart = this.batchEnd = this.window.position;
  }

  /** Follows the window's contents, which moved down by `shift`. */
  slide(shift: number): void {
    this.batchStart -= shift;
    this.batchEnd -= shift;
    this.absoluteOffset = (this.absoluteOffset + shift) | 0;
  }

  /** Leaves nothing of this finder reachable from shared memory. */
  release(): void {}

  /** Does some of what must precede the next plan, and gives the work done: 0 once nothing is due. */
  abstract maintain(budget: number): number;

  /** The window position from which no plan may start without more upkeep. */
  abstract readyEnd(): number;

  /** Fills `foundMatches` for a window index, and gives its size. An index already passed may find nothing. */
  abstract find(index: number): number;

  /** Hashes `count` positions into each of `tables`. */
  protected insertBatch(tables: HashTable[], start: number, count: number): void {
    for (let column = 0; column < tables.length; column++) {
      tables[column].insert(this.window.view, start, count, (start + this.absoluteOffset) | 0);
    }
  }

  /**
   * Starts `foundMatches` with the short grams' candidates, and gives its size. What is as long as
   * `tooLong`, 8 at most, is left for the main gram to find. With no branch, the cache misses overlap.
   */
  protected findShort(index: number, maxDistance: number, tooLong: number): number {
    const { candidates } = this;
    const { view } = this.window;
    const absolutePosition = (index + this.absoluteOffset) | 0;
    const ourLow = view.getInt32(index);
    const ourHigh = view.getInt32((index + 4) | 0);
    let best = 1;
    let size = 0;
    let cell = (index - this.batchStart) << Batch.RowShift;
    for (const end = (cell + this.mainColumn) | 0; cell < end; cell = (cell + 1) | 0) {
      const distance = (absolutePosition - candidates[cell]) | 0;
      // Out of reach, the position is compared with itself, which is too long.
      const source = (index - (distance & (0 - +((distance - 1) >>> 0 < maxDistance >>> 0)))) | 0;
      const lowBits = clz32(ourLow ^ view.getInt32(source));
      const highBits = clz32(ourHigh ^ view.getInt32((source + 4) | 0));
      const length = (lowBits + (highBits & -(lowBits >> 5))) >> 3;
      const isKept = ((best - length) & (length - tooLong)) >> 31;
      found[size] = length;
      found[(size + 1) | 0] = distance;
      size = (size + (isKept & 2)) | 0;
      best = (best + ((length - best) & isKept)) | 0;
    }
    return size;
  }
}
