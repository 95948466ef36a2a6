import { min } from '../integers.js';
import { matchLength } from '../compare.js';
import type { EncoderWindow } from '../window.js';
import { Batch } from './batch.js';
import { addMatch } from './found-matches.js';
import { pageBits, pageNumber, pageOffset } from './link-pages.js';
import { LinkedFinder } from './linked-finder.js';
import type { SearchSettings } from './match-finder.js';

/**
 * Keeps each main gram's positions in a chain, newest first. It finds less than a tree does, but
 * costs next to nothing at a position that the parser skips.
 */
export class ChainFinder extends LinkedFinder {
  /** Each collision costs a chain some of its depth, so by default its tables are roomy. */
  constructor(window: EncoderWindow, settings: SearchSettings, positionsPerBucket = 1) {
    super(window, settings, 1, positionsPerBucket);
  }

  find(index: number): number {
    if (index < this.batchStart || (index >= this.batchEnd && !this.linkThrough(index))) return 0;
    const { pages, slotCount } = this;
    const { view, start, end, dictionarySize } = this.window;
    const absolutePosition = (index + this.absoluteOffset) | 0;
    const slot = (this.firstSlot + index - this.batchStart) | 0;
    const maxDistance = min((index - start) | 0, dictionarySize);
    const limit = min((end - index) | 0, this.compareLimit);
    let size = this.findShort(index, maxDistance, this.mainWidth);
    let best = (this.mainWidth - 1) | 0;
    let link = slot;

    for (let depth = this.depth; depth > 0; depth = (depth - 1) | 0) {
      const bits = pageBits(link);
      const distance = (absolutePosition - pages[pageNumber(link, bits)][pageOffset(link, bits)]) | 0;
      if ((distance - 1) >>> 0 >= maxDistance >>> 0) break;
      const behind = (slot - distance) | 0;
      link = (behind + ((behind >> 31) & slotCount)) | 0;
      // Only a candidate that agrees on the byte after the best match can beat it.
      const probe = (index + best - 3) | 0;
      if (view.getInt32(probe, true) !== view.getInt32((probe - distance) | 0, true)) continue;
      const length = matchLength(view, index, distance, 0, limit);
      if (length <= best) continue;
      size = addMatch(size, (best = length), distance);
      if (length === limit) break;
    }
    return size;
  }

  /** Links batches until one holds `index`. Gives false if its main gram is not whole. */
  private linkThrough(index: number): boolean {
    while (index >= this.batchEnd) {
      if (!this.nextBatch()) return false;
      const { candidates, firstSlot, mainColumn } = this;
      const bits = pageBits(firstSlot);
      const page = this.pages[pageNumber(firstSlot, bits)];
      const first = pageOffset(firstSlot, bits);
      const count = this.batchEnd - this.batchStart;
      for (let row = 0; row < count; row++) page[(first + row) | 0] = candidates[(row << Batch.RowShift) | mainColumn];
    }
    return true;
  }
}
