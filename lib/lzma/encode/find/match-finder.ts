import { grownSize } from '../../growth.js';
import type { EncoderWindow } from '../window.js';
import { Block } from './found.js';
import { GramTable } from './gram-table.js';

const { clz32, max, min } = Math;

/** The tables start with 2^12 buckets, and take the next size when the stream has as many bytes. */
const HASH_BITS_STEPS = [12, 15, 18, 22];
/** By gram width. Short grams are few, and only near ones are worth coding. */
const USEFUL_HASH_BITS = [0, 0, 12, 16, 19];

/** How hard a match finder looks. */
export interface SearchSettings {
  /** Rising gram widths. The last gram leads to all its earlier positions, the others to the latest. */
  readonly grams: readonly number[];
  /** A match of this length ends the search. */
  readonly enough: number;
  /** The most earlier positions to try. */
  readonly depth: number;
}

/**
 * Finds matches a block at a time. Tables name a position by its stamp, an int32 that counts every
 * byte and wraps. So neither a slide nor a new stream rewrites a table: an old stamp is just too far
 * away. One that is 4 GiB old may look near again, so whoever codes a match must check it.
 */
export abstract class MatchFinder {
  /** By how many positions a block may overlap the next. */
  abstract readonly maxOverlap: number;
  /** The window index of the block's row 0. */
  protected first = 0;
  /** The next window index to insert. It stays short of the end, where a gram is not whole. */
  protected cursor = 0;
  /** Added to a window index, gives its stamp. */
  protected stampBase = 1;
  /** A ring with a slot for each position in the dictionary. It grows before it first wraps. */
  protected links = new Int32Array(0);
  protected slotCount = 0;
  /** The slot of the block's row 0. */
  protected firstSlot = 0;
  protected readonly enough: number;
  protected readonly depth: number;
  /** The last gram's column in `gramCandidates`, and those of the others. */
  protected readonly mainColumn: number;
  protected readonly shortColumns: readonly number[];
  private nextSlot = 0;
  private readonly tables: GramTable[];
  private hashStep = 0;

  constructor(
    protected readonly window: EncoderWindow,
    settings: SearchSettings,
    private readonly linksPerSlot: number,
  ) {
    this.enough = settings.enough;
    this.depth = settings.depth;
    const dictionaryBits = 32 - clz32(window.dictionarySize - 1);
    const maxBits = max(dictionaryBits - 2, min(dictionaryBits, 16));
    this.tables = settings.grams.map((width) => new GramTable(width, min(maxBits, USEFUL_HASH_BITS[width] ?? maxBits)));
    this.shortColumns = this.tables.slice(0, -1).map((table) => table.column);
    this.mainColumn = this.tables[this.tables.length - 1].column;
    this.resizeTables();
  }

  /** Starts a stream at the window's position. */
  restart(): void {
    this.stampBase = (this.stampBase + this.cursor - this.window.position) | 0;
    this.cursor = this.window.position;
    this.nextSlot = 0;
  }

  /** Follows the window's contents, which moved down by `shift`. */
  slide(shift: number): void {
    this.cursor -= shift;
    this.stampBase = (this.stampBase + shift) | 0;
  }

  /** Starts a block that ends before window index `stop`. */
  scan(stop: number): void {
    const { window, tables } = this;
    if (
      this.hashStep < HASH_BITS_STEPS.length - 1 &&
      window.position - window.start >= 1 << HASH_BITS_STEPS[this.hashStep]
    ) {
      this.hashStep++;
      this.resizeTables();
    }
    const first = (this.first = this.cursor);
    const count = max(min(stop, window.end - tables[tables.length - 1].width + 1) - first, 0);
    this.takeSlots(count);
    for (const table of tables) table.insert(window.view, first, count, (first + this.stampBase) | 0);
    this.link(count);
    this.cursor += count;
  }

  /** Gives the row of `foundMatches` for a window index in the block. It is good until the next call. */
  abstract find(index: number): number;

  /** Ends the block, whose data has been coded up to the window's position. */
  abstract endBlock(): void;

  /** Links the block's first `count` positions to the earlier ones with the same last gram. */
  protected abstract link(count: number): void;

  /** The slot of a row of the block. */
  protected slotOfRow(row: number): number {
    const slot = (this.firstSlot + row) | 0;
    return slot < this.slotCount ? slot : (slot - this.slotCount) | 0;
  }

  /** The last step comes after 256 KiB, which bounds the time that this takes. */
  private resizeTables(): void {
    const { window, cursor } = this;
    for (const table of this.tables) {
      if (!table.resize(HASH_BITS_STEPS[this.hashStep])) continue;
      for (let index = max(window.start, cursor - window.dictionarySize); index < cursor; index += Block.Size) {
        table.insert(window.view, index, min(Block.Size, cursor - index), (index + this.stampBase) | 0);
      }
    }
  }

  private takeSlots(count: number): void {
    const needed = this.nextSlot + count;
    const full = this.window.dictionarySize + Block.MaxRows;
    if (needed >= this.slotCount && this.slotCount < full) {
      const slotCount = grownSize(needed + 1, full);
      const links = new Int32Array(slotCount * this.linksPerSlot);
      links.set(this.links);
      this.links = links;
      this.slotCount = slotCount | 0;
    }
    this.firstSlot = this.nextSlot;
    this.nextSlot = needed % this.slotCount;
  }
}
