import { Length } from '../../model.js';
import { min } from '../integers.js';
import { matchLength } from '../compare.js';
import type { EncoderWindow } from '../window.js';
import { Batch } from './batch.js';
import { addMatch } from './found-matches.js';
import { pageBits, pageNumber, pageOffset } from './link-pages.js';
import { LinkedFinder } from './linked-finder.js';
import type { SearchSettings } from './match-finder.js';
import { prefetchBytes, prefetchLinks, prefetchIndices } from './prefetch.js';

const { clz32 } = Math;
const indices = prefetchIndices;

/** Positions nearer than this are in the cache anyway. */
const NEAR = 1 << 13;

/**
 * Keeps each main gram's positions in a binary tree: sorted by the bytes that follow, with newer
 * positions above older ones. So a walk from the root meets the nearest match of each length.
 *
 * A skipped position deep inside a long match would only replace its twin in the tree. It becomes a
 * stand-in instead: its first link is the true root, and its second is its own stamp.
 */
export class TreeFinder extends LinkedFinder {
  /** The next window index to put in a tree. */
  private cursor = 0;
  /** A skipped position before this index has a twin. */
  private duplicatesEnd = 0;
  /** The page of the batch's links, and the index there of row 0's. */
  private batchPage: Int32Array = new Int32Array(0);
  private batchLink = 0;

  /** A twin shares `duplicateLength` bytes, at most twice the longest match. */
  constructor(
    window: EncoderWindow,
    settings: SearchSettings,
    private readonly duplicateLength: number,
  ) {
    super(window, settings, 2, 4);
  }

  override restart(): void {
    super.restart();
    this.cursor = this.duplicatesEnd = this.window.position;
  }

  override join(): void {
    super.join();
    this.cursor = this.duplicatesEnd = this.batchStart;
  }

  override slide(shift: number): void {
    super.slide(shift);
    this.cursor -= shift;
    this.duplicatesEnd = Math.max(this.duplicatesEnd - shift, 0);
  }

  override copyFrom(other: this): void {
    super.copyFrom(other);
    ({ cursor: this.cursor, duplicatesEnd: this.duplicatesEnd } = other);
    if (this.pages.length > 0) this.findBatchPage();
  }

  find(index: number): number {
    const { start, dictionarySize } = this.window;
    let size = 0;
    for (let cursor = this.cursor; cursor <= index; this.cursor = cursor = (cursor + 1) | 0) {
      if (cursor === this.batchEnd && !this.nextBatch()) return 0;
      const maxDistance = min((cursor - start) | 0, dictionarySize);
      const absolutePosition = (cursor + this.absoluteOffset) | 0;
      const row = (cursor - this.batchStart) | 0;
      const slot = (this.firstSlot + row) | 0;
      const root = this.rootOf(
        this.candidates[(row << Batch.RowShift) | this.mainColumn],
        absolutePosition,
        slot,
        maxDistance,
      );
      if (cursor === index) {
        size = this.findShort(index, maxDistance, this.mainWidth);
      } else if (cursor < this.duplicatesEnd) {
        const link = (this.batchLink + (row << 1)) | 0;
        this.batchPage[link] = root;
        this.batchPage[link | 1] = absolutePosition;
        continue;
      }
      size = this.insert(cursor, slot, maxDistance, root, cursor === index ? size : -1);
    }
    return size;
  }

  /** Also fetches each root's bytes and links, where most walks would first miss the cache. */
  protected override nextBatch(): boolean {
    if (!super.nextBatch()) return false;
    this.findBatchPage();
    const { candidates, batchStart, mainColumn, firstSlot, slotCount, pages } = this;
    const { bytes, start, dictionarySize } = this.window;
    const absolutePosition = (batchStart + this.absoluteOffset) | 0;
    const maxDistance = min(batchStart - start, dictionarySize);
    let count = 0;
    for (let row = (this.batchEnd - batchStart - 1) | 0; row >= 0; row--) {
      const distance = (absolutePosition - candidates[(row << Batch.RowShift) | mainColumn]) | 0;
      indices[count] = batchStart - distance;
      count = (count + (+(distance > NEAR) & +(distance <= maxDistance))) | 0;
    }
    prefetchBytes(bytes, count);
    for (let next = 0; next < count; next++) {
      const behind = (indices[next] - batchStart + firstSlot) | 0;
      indices[next] = (behind + ((behind >> 31) & slotCount)) << 1;
    }
    prefetchLinks(pages, count);
    return true;
  }

  private findBatchPage(): void {
    const link = this.firstSlot << 1;
    this.batchPage = this.pages[pageNumber(link, pageBits(link))];
    this.batchLink = pageOffset(link, pageBits(link));
  }

  /** The root of the tree whose bucket held `head`, as seen from the position with `absolutePosition` and `slot`. */
  private rootOf(head: number, absolutePosition: number, slot: number, maxDistance: number): number {
    const distance = (absolutePosition - head) | 0;
    if ((distance - 1) >>> 0 >= maxDistance >>> 0) return head;
    const behind = (slot - distance) | 0;
    const node = (behind + ((behind >> 31) & this.slotCount)) << 1;
    const bits = pageBits(node);
    const page = this.pages[pageNumber(node, bits)];
    const link = pageOffset(node, bits);
    return page[link | 1] === head ? page[link] : head;
  }

  /**
   * Makes a position its tree's root, by splitting the tree into what sorts before and after it. Each
   * side has one open link, which takes its next node. All that lies below shares the shorter of the two
   * sides' common prefixes with the position. Unless `size` is -1, the matches on the way are added to
   * the `size` numbers in `foundMatches`. Gives the new size.
   */
  private insert(index: number, slot: number, maxDistance: number, root: number, size: number): number {
    const { pages, slotCount } = this;
    const { view, end } = this.window;
    const absolutePosition = (index + this.absoluteOffset) | 0;
    const limit = min((end - index) | 0, this.compareLimit) | 0;
    let best = size < 0 ? limit : (this.mainWidth - 1) | 0;
    let candidate = root | 0;
    let lesserPage = this.batchPage;
    let greaterPage = lesserPage;
    let lesserLink = (this.batchLink + ((slot - this.firstSlot) << 1)) | 0;
    let greaterLink = lesserLink | 1;
    let lesserLength = 0;
    let greaterLength = 0;

    for (let depth = this.depth; depth > 0; depth = (depth - 1) | 0) {
      const distance = (absolutePosition - candidate) | 0;
      if ((distance - 1) >>> 0 >= maxDistance >>> 0) break;
      const behind = (slot - distance) | 0;
      const link = (behind + ((behind >> 31) & slotCount)) << 1;
      const bits = pageBits(link);
      const page = pages[pageNumber(link, bits)];
      const node = pageOffset(link, bits);
      const lesserChild = page[node];
      const greaterChild = page[node | 1];

      // Big-endian words sort as their bytes do.
      const source = (index - distance) | 0;
      let length = min(lesserLength, greaterLength);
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
        lesserPage[lesserLink] = lesserChild;
        greaterPage[greaterLink] = greaterChild;
        this.findDuplicates(index, distance, limit);
        return limit > best ? addMatch(size, limit, distance) : size;
      }
      if (length > best) size = addMatch(size, (best = length), distance);
      if (theirs >>> 0 < ours >>> 0) {
        lesserPage[lesserLink] = candidate;
        lesserPage = page;
        lesserLink = node | 1;
        lesserLength = length;
        candidate = greaterChild;
      } else {
        greaterPage[greaterLink] = candidate;
        greaterPage = page;
        greaterLink = node;
        greaterLength = length;
        candidate = lesserChild;
      }
    }
    lesserPage[lesserLink] = greaterPage[greaterLink] = absolutePosition - maxDistance - 1;
    return size;
  }

  /** Follows a match that is long enough, to learn how many of the next positions have a twin. */
  private findDuplicates(index: number, distance: number, known: number): void {
    const { view, end } = this.window;
    const length = matchLength(view, index, distance, known, min(end - index, this.duplicateLength + Length.Max));
    this.duplicatesEnd = index + length - this.duplicateLength;
  }
}
