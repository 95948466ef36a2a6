import type { EncoderWindow } from '../window.js';
import { Block, clearRows, longestFound, record, recordIfLonger, SavedRows } from './found.js';
import { gramCandidates, MAX_GRAM_WIDTH } from './gram-table.js';
import { MatchFinder, type SearchSettings } from './match-finder.js';

const { clz32, min } = Math;
const candidates = gramCandidates;
const longest = longestFound;

/**
 * Keeps each gram's positions in a binary tree: sorted by the bytes that follow, with newer positions
 * above older ones. So a walk from the root meets the nearest match of each length.
 */
export class TreeFinder extends MatchFinder {
  readonly maxOverlap = Block.MaxOverlap;
  private overlap: SavedRows | null = null;

  constructor(window: EncoderWindow, settings: SearchSettings) {
    super(window, settings, 2);
  }

  find(index: number): number {
    const row = (index - this.first) | 0;
    return row + ((row >> 31) & Block.MaxRows);
  }

  /** A tree cannot be searched twice for one position, so the rows not yet used are kept. */
  endBlock(): void {
    const count = this.cursor - this.window.position;
    if (count > 0) (this.overlap ??= new SavedRows()).save(this.cursor - this.first, count);
  }

  protected link(count: number): void {
    clearRows(count + MAX_GRAM_WIDTH);
    if (this.window.position < this.first) this.overlap?.restore();
    for (const column of this.shortColumns) this.tryCandidates(column, count);
    for (let row = 0; row < count; row++) this.insert(row);
  }

  /** Compares up to 8 bytes with each row's one candidate. With no branch, the cache misses overlap. */
  private tryCandidates(column: number, count: number): void {
    const { first } = this;
    const { view, start, end, dictionarySize } = this.window;
    const firstStamp = (first + this.stampBase) | 0;
    for (let row = 0; row < count; row++) {
      const index = (first + row) | 0;
      const distance = (firstStamp + row - candidates[(column + row) | 0]) | 0;
      const isInReach = -((distance - 1) >>> 0 < min((index - start) | 0, dictionarySize) >>> 0) | 0;
      const source = (index - (distance & isInReach)) | 0;
      const lowBits = clz32(view.getInt32(index) ^ view.getInt32(source));
      const highBits = clz32(view.getInt32((index + 4) | 0) ^ view.getInt32((source + 4) | 0));
      const length = min((lowBits + (highBits & -(lowBits >> 5))) >> 3, (end - index) | 0);
      recordIfLonger(row, length & isInReach, distance);
    }
  }

  /**
   * Makes a position its tree's root, by splitting the tree into what sorts before and after it, and
   * records the matches on the way. Each side has one open link, which takes its next node. All that
   * lies below shares the shorter of the two sides' common prefixes with the position.
   */
  private insert(row: number): void {
    const { links, slotCount } = this;
    const { view, start, end, dictionarySize } = this.window;
    const index = (this.first + row) | 0;
    const stamp = (index + this.stampBase) | 0;
    const slot = this.slotOfRow(row);
    const reach = min((index - start) | 0, dictionarySize);
    const limit = min((end - index) | 0, this.enough);
    let candidate = candidates[(this.mainColumn + row) | 0];
    let best = longest[row];
    let lesserLink = slot << 1;
    let greaterLink = lesserLink | 1;
    let lesserLength = 0;
    let greaterLength = 0;

    for (let depth = this.depth; depth > 0; depth = (depth - 1) | 0) {
      const distance = (stamp - candidate) | 0;
      if ((distance - 1) >>> 0 >= reach >>> 0) break;
      const behind = (slot - distance) | 0;
      const node = (behind + ((behind >> 31) & slotCount)) << 1;
      const lesserChild = links[node];
      const greaterChild = links[node | 1];

      // Big-endian words sort as their bytes do.
      const source = (index - distance) | 0;
      const gap = (lesserLength - greaterLength) | 0;
      let length = (greaterLength + (gap & (gap >> 31))) | 0;
      let ours = view.getInt32((index + length) | 0);
      let theirs = view.getInt32((source + length) | 0);
      while (ours === theirs && length < limit) {
        length = (length + 4) | 0;
        ours = view.getInt32((index + length) | 0);
        theirs = view.getInt32((source + length) | 0);
      }
      length = (length + (clz32(ours ^ theirs) >> 3)) | 0;

      if (length >= limit) {
        // As good as equal: the position takes the candidate's place.
        if (limit > best) record(row, limit, distance);
        links[lesserLink] = lesserChild;
        links[greaterLink] = greaterChild;
        return;
      }
      if (length > best) record(row, (best = length), distance);
      if (theirs >>> 0 < ours >>> 0) {
        links[lesserLink] = candidate;
        lesserLink = node | 1;
        lesserLength = length;
        candidate = greaterChild;
      } else {
        links[greaterLink] = candidate;
        greaterLink = node;
        greaterLength = length;
        candidate = lesserChild;
      }
    }
    links[lesserLink] = links[greaterLink] = stamp - reach - 1;
  }
}
