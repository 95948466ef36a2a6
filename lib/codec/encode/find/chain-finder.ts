import { min } from '../integers.js';
import { matchLength } from '../compare.js';
import type { EncoderWindow } from '../window.js';
import { Batch } from './batch.js';
import { addMatch } from './found-matches.js';
import { pageBits } from './link-pages.js';
import { LinkedFinder } from './linked-finder.js';
import { FinderKind, type SearchSettings } from './match-finder.js';

/**
 * The hash chain match finder. Each position has one link, to the previous position whose main prefix has the same
 * hash. A chain finds fewer matches than a tree does, but costs next to nothing at a position that the parser skips.
 */
export class ChainFinder extends LinkedFinder {
  readonly kind = FinderKind.Chain;

  /** Each hash collision wastes a step of the search depth, so by default there is a bucket for every position. */
  constructor(window: EncoderWindow, settings: SearchSettings, positionsPerBucket = 1) {
    super(window, settings, /* linksPerSlot */ 1, positionsPerBucket);
  }

  /** @noinline */
  find(index: number): number {
    if (index < this.batchStart) return 0;
    const { links, slotCount } = this;
    // Add batches of positions to the chains, until the current one holds `index`. This is not a method of its own,
    // because V8 would then inline the shorter `find` into the planner, and have no budget left for the calls in it.
    while (index >= this.batchEnd) {
      if (!this.nextBatch()) return 0;
      const { candidates, firstSlot, mainColumn } = this;
      const bits = pageBits(firstSlot);
      const page = links.pageOf(firstSlot, bits);
      const first = links.indexOf(firstSlot, bits);
      const count = this.batchEnd - this.batchStart;
      for (let row = 0; row < count; row++) page[(first + row) | 0] = candidates[(row << Batch.RowShift) | mainColumn];
    }

    const { view, start, end, dictionarySize } = this.window;
    // `| 0` keeps arithmetic in int32, which is faster, and which makes absolute positions wrap.
    const absolutePosition = (index + this.absoluteOffset) | 0;
    const slot = (this.firstSlot + index - this.batchStart) | 0;
    const maxDistance = min((index - start) | 0, dictionarySize);
    const limit = min((end - index) | 0, this.compareLimit);
    let foundSize = this.findShort(index, maxDistance, this.mainWidth);
    let bestLength = (this.mainWidth - 1) | 0;
    let link = slot;

    // Invariant: `link` is the slot of the position visited last, and holds the next older candidate. No match in
    // `foundMatches` is longer than `bestLength`.
    for (let depth = this.depth; depth > 0; depth = (depth - 1) | 0) {
      const bits = pageBits(link);
      const distance = (absolutePosition - links.pageOf(link, bits)[links.indexOf(link, bits)]) | 0;
      // One unsigned comparison ends the chain at any distance outside 1 to `maxDistance`.
      if ((distance - 1) >>> 0 >= maxDistance >>> 0) break;
      // The candidate's slot wraps around the ring without a branch: `>> 31` is all ones only for a negative number.
      const unwrappedSlot = (slot - distance) | 0;
      link = (unwrappedSlot + ((unwrappedSlot >> 31) & slotCount)) | 0;
      // Only a candidate that agrees on the byte after the best match can beat it. Test the word that ends there.
      const probe = (index + bestLength - 3) | 0;
      if (view.getInt32(probe, true) !== view.getInt32((probe - distance) | 0, true)) continue;
      const length = matchLength(view, index, distance, 0, limit);
      if (length <= bestLength) continue;
      foundSize = addMatch(foundSize, (bestLength = length), distance);
      if (length === limit) break;
    }
    return foundSize;
  }
}
