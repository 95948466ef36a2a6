import { type EncoderWindow, matchLength } from '../window.js';
import { Block, foundMatches, rowEnds } from './found.js';
import { gramCandidates } from './gram-table.js';
import { MatchFinder, type SearchSettings } from './match-finder.js';

const { max, min } = Math;
const candidates = gramCandidates;
const found = foundMatches;
const ends = rowEnds;

/**
 * Keeps each gram's positions in a chain, newest first. It finds less than a tree does, but costs
 * next to nothing at a position that the parser skips.
 */
export class ChainFinder extends MatchFinder {
  readonly maxOverlap = 0;

  constructor(window: EncoderWindow, settings: SearchSettings) {
    super(window, settings, 1);
  }

  /** Searches on demand, always into row 0. */
  find(index: number): number {
    ends[0] = index < this.cursor ? this.search(index) : 0;
    return 0;
  }

  endBlock(): void {}

  protected link(count: number): void {
    const { links, firstSlot, mainColumn } = this;
    const beforeWrap = min(count, this.slotCount - firstSlot);
    links.set(candidates.subarray(mainColumn, mainColumn + beforeWrap), firstSlot);
    if (beforeWrap < count) links.set(candidates.subarray(mainColumn + beforeWrap, mainColumn + count));
  }

  private search(index: number): number {
    const { links, slotCount, shortColumns } = this;
    const { view, start, end, dictionarySize } = this.window;
    const row = (index - this.first) | 0;
    const stamp = (index + this.stampBase) | 0;
    const reach = min((index - start) | 0, dictionarySize);
    const limit = min((end - index) | 0, this.enough);
    let best = 1;
    let size = 0;

    for (let table = 0; table < shortColumns.length; table++) {
      const distance = (stamp - candidates[(shortColumns[table] + row) | 0]) | 0;
      if ((distance - 1) >>> 0 >= reach >>> 0) continue;
      const length = matchLength(view, index, distance, 0, limit);
      if (length <= best) continue;
      found[size++] = best = length;
      found[size++] = distance;
    }

    const slot = this.slotOfRow(row);
    let candidate = candidates[(this.mainColumn + row) | 0];
    for (let depth = this.depth; depth > 0 && best < limit; depth = (depth - 1) | 0) {
      const distance = (stamp - candidate) | 0;
      if ((distance - 1) >>> 0 >= reach >>> 0) break;
      const behind = (slot - distance) | 0;
      if (depth > 1) candidate = links[behind + ((behind >> 31) & slotCount)];
      // Only a candidate that agrees on the byte after the best match can beat it.
      const probe = (index + max(best - 3, 0)) | 0;
      if (view.getInt32(probe, true) !== view.getInt32((probe - distance) | 0, true)) continue;
      const length = matchLength(view, index, distance, 0, limit);
      if (length <= best) continue;
      if (size === 1 << Block.RowShift) size -= 2;
      found[size++] = best = length;
      found[size++] = distance;
    }
    return size;
  }
}
