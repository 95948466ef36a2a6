import { IS_WASM } from '../../intrinsics.js';
import { equalBytes } from '../compare.js';
import type { EncoderWindow } from '../window.js';
import { Batch } from './batch.js';
import { foundMatches } from './found-matches.js';
import { HashTable } from './hash-table.js';

const { clz32 } = Math;
const found = foundMatches;

/** How hard a match finder searches. */
export interface SearchSettings {
  /**
   * The widths of the prefixes (the first bytes at a position) that are hashed, in rising order. The last is the main
   * prefix, whose earlier positions can all be searched. For the other, short prefixes, only the latest is kept.
   */
  readonly prefixWidths: readonly number[];
  /** A match of this length ends the search. */
  readonly compareLimit: number;
  /** Most earlier positions to try in one search. */
  readonly depth: number;
}

/** What `MessageParser` needs of its finder. The methods are those of `LinkedFinder`. */
export interface MessageFinder {
  /** Only matches longer than `knownLength` are wanted, but a finder may report shorter ones too. */
  find(index: number, knownLength: number): number;
  restart(): void;
  slide(shift: number): void;
  maintain(budget: number): number;
  maintenancePoint(): number;
  joinStream(): void;
  skipAll(): void;
  copyFrom(other: this): void;
}

/** Tells the finders apart in WebAssembly, where an object has no class. */
export const enum FinderKind {
  Chain,
  Tree,
  Block,
}

/**
 * The base of all match finders, which holds their hash tables.
 *
 * The tables store absolute positions: int32 values that count every byte, and wrap. So neither a slide of the window
 * nor a new stream has to rewrite a table, since a stale position is simply too far away to be used. One that is 4 GiB
 * old may look near again, so the caller must check a match against the data before it codes it.
 */
export abstract class MatchFinder {
  abstract readonly kind: FinderKind;
  /** The window index of the current batch's first position, and the index after its last. */
  protected batchStart = 0;
  protected batchEnd = 0;
  /**
   * A window index plus this is its absolute position. It starts at 1, so that the 0 in an empty bucket lies before the
   * stream's start.
   */
  protected absoluteOffset = 1;
  /** For each position of the batch (row) and each table (column), the absolute position that its bucket held. */
  protected candidates: Int32Array;
  /** The main prefix's column in `candidates`, and its width. The short prefixes have the columns before it. */
  protected readonly mainColumn: number;
  protected readonly mainWidth: number;
  protected readonly compareLimit: number;
  protected readonly depth: number;
  protected readonly tables: HashTable[];

  /** Creates a hash table for each of `hashedWidths`, which is `prefixWidths` with or without the main prefix. */
  constructor(
    protected readonly window: EncoderWindow,
    { prefixWidths, compareLimit, depth }: SearchSettings,
    hashedWidths: readonly number[],
  ) {
    this.candidates = window.backend.allocate(Int32Array, Batch.Size << Batch.RowShift);
    this.compareLimit = compareLimit;
    this.depth = depth;
    this.mainColumn = prefixWidths.length - 1;
    this.mainWidth = prefixWidths[this.mainColumn];
    this.tables = hashedWidths.map((width, column) => new HashTable(width, this.candidates, column));
  }

  /**
   * Starts a stream at the window's position. Absolute positions continue from the last one hashed, so all that the
   * tables hold lies before the new stream's start.
   */
  restart(): void {
    this.absoluteOffset = (this.absoluteOffset + this.batchEnd - this.window.position) | 0;
    this.batchStart = this.batchEnd = this.window.position;
  }

  /** Adjusts the finder's window indices after the window's contents have moved down by `shift` bytes. */
  slide(shift: number): void {
    this.batchStart -= shift;
    this.batchEnd -= shift;
    this.absoluteOffset = (this.absoluteOffset + shift) | 0;
  }

  /** Drops any reference to this finder's memory from the state that all streams share. */
  release(): void {}

  /**
   * Does about `budget` of the maintenance that must precede the next search. Returns the work done, which is 0 once
   * none is left. Both are counted in bytes coded.
   */
  abstract maintain(budget: number): number;

  /** Returns the window position at which the parser must not start another plan until more maintenance is done. */
  abstract maintenancePoint(): number;

  /**
   * Fills `foundMatches` with the matches at a window index, and returns how many numbers it holds. Indices should
   * rise from call to call: one that the finder has already passed may have no matches.
   */
  abstract find(index: number): number;

  /** Inserts `count` positions from window index `start` into each of `tables`, filling its column of `candidates`. */
  protected insertBatch(tables: HashTable[], start: number, count: number): void {
    for (let column = 0; column < tables.length; column++) {
      tables[column].insert(this.window.view, start, count, (start + this.absoluteOffset) | 0);
    }
  }

  /**
   * Starts `foundMatches` with the matches that the short prefixes' tables point to, and returns its size. A match of
   * `tooLong` bytes or more is left for the main search to find. `tooLong` is at most 8, the number of bytes compared.
   */
  protected findShort(index: number, maxDistance: number, tooLong: number): number {
    const { candidates } = this;
    const { view } = this.window;
    // `| 0` keeps arithmetic in int32, which is faster, and which makes absolute positions wrap.
    const absolutePosition = (index + this.absoluteOffset) | 0;
    const firstWord = view.getInt32(index);
    const secondWord = view.getInt32((index + 4) | 0);
    let bestLength = 1;
    let foundSize = 0;
    let next = (index - this.batchStart) << Batch.RowShift;
    // Invariant: the first `foundSize` numbers of `found` are matches of rising length, up to `bestLength`.
    // The body has no branch, so that the candidates' cache misses overlap. It uses masks instead: -1 (all bits set)
    // for true, and 0 for false.
    for (const end = (next + this.mainColumn) | 0; next < end; next = (next + 1) | 0) {
      const distance = (absolutePosition - candidates[next]) | 0;
      // The unsigned comparison tests 1 <= distance <= maxDistance, and `0 - +condition` makes a mask of it. A distance
      // out of range becomes 0, so the position is compared with itself, and the match is dropped as too long.
      const source = (index - (distance & (0 - +((distance - 1) >>> 0 < maxDistance >>> 0)))) | 0;
      let length: number;
      if (IS_WASM) {
        length = equalBytes(view, index, source);
      } else {
        // The words are big-endian, so the leading zeros of their XOR count the equal bits from the first byte on.
        const firstEqualBits = clz32(firstWord ^ view.getInt32(source));
        const secondEqualBits = clz32(secondWord ^ view.getInt32((source + 4) | 0));
        // The second word counts only if all 32 bits of the first are equal, which is when `>> 5` leaves 1.
        length = (firstEqualBits + (secondEqualBits & -(firstEqualBits >> 5))) >> 3;
      }
      // Both differences are negative only if bestLength < length < tooLong. `>> 31` spreads the sign into a mask.
      const keepMask = ((bestLength - length) & (length - tooLong)) >> 31;
      // The pair is always written, but counts only if `foundSize` then moves past it.
      found[foundSize] = length;
      found[(foundSize + 1) | 0] = distance;
      foundSize = (foundSize + (keepMask & 2)) | 0;
      bestLength = (bestLength + ((length - bestLength) & keepMask)) | 0;
    }
    return foundSize;
  }
}
