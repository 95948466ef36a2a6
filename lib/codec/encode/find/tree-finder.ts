import { Length } from '../../model.js';
import { min } from '../integers.js';
import { compareData, matchLength } from '../compare.js';
import type { EncoderWindow } from '../window.js';
import { Batch } from './batch.js';
import { addMatch } from './found-matches.js';
import { pageBits } from './link-pages.js';
import { LinkedFinder } from './linked-finder.js';
import { FinderKind, type SearchSettings } from './match-finder.js';
import { WalkPrefetcher } from './walk-prefetcher.js';

/**
 * The binary tree match finder. The positions in each bucket of the main hash table form a tree, which is sorted by the
 * bytes at each position, and has newer positions above older ones. So a walk from the root meets the nearest match of
 * each length.
 *
 * `LinkedFinder` hashes a batch of positions at a time, and keeps a slot for each position in a ring buffer that is
 * split into pages. A node is a slot of two links: its lesser child at an even index, and its greater child at `index |
 * 1`. A link is an absolute position, which counts all the bytes so far and wraps at 2^32.
 *
 * A position deep inside a long match is a duplicate of the one that it repeats, and would only replace that one in the
 * tree. So if the parser skips it, it is not inserted. The hash table already points to it, so its slot becomes a
 * placeholder: the first link is the tree's real root, and the second is its own absolute position, which marks it,
 * since no node is its own child.
 */
export class TreeFinder extends LinkedFinder {
  readonly kind = FinderKind.Tree;
  /** The next window index to insert in a tree. */
  private cursor = 0;
  /** The positions from `cursor` up to this window index are known to be duplicates. */
  private duplicatesEnd = 0;
  private readonly prefetcher = new WalkPrefetcher(this.window, this.links, this.slotCount);

  /**
   * A position counts as a duplicate if it repeats more than `duplicateLength` bytes of an earlier one.
   * `duplicateLength` must be at most twice the longest match length, so that `findDuplicates` compares only bytes
   * within the parser's lookahead. Otherwise the output would depend on how the input arrived.
   */
  constructor(
    window: EncoderWindow,
    settings: SearchSettings,
    private readonly duplicateLength: number,
  ) {
    super(window, settings, /* linksPerSlot */ 2, /* positionsPerBucket */ 4);
  }

  override restart(): void {
    super.restart();
    this.cursor = this.duplicatesEnd = this.window.position;
  }

  override joinStream(): void {
    super.joinStream();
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
  }

  /** @noinline */
  find(index: number): number {
    const { start, dictionarySize } = this.window;
    let foundSize = 0;
    // Invariant: each position before `cursor` has been inserted, or is a placeholder. The positions that the parser
    // skipped come first, and only the last round, at `index`, collects matches.
    for (let cursor = this.cursor; cursor <= index; this.cursor = cursor = (cursor + 1) | 0) {
      if (cursor === this.batchEnd && !this.nextBatch()) return 0;
      // `| 0` keeps arithmetic in int32, which is faster, and which makes absolute positions wrap.
      const maxDistance = min((cursor - start) | 0, dictionarySize);
      const absolutePosition = (cursor + this.absoluteOffset) | 0;
      const row = (cursor - this.batchStart) | 0;
      const slot = (this.firstSlot + row) | 0;
      // `candidates` has a row for each position of the batch, with what its buckets held before it was hashed.
      const root = this.rootOf(
        this.candidates[(row << Batch.RowShift) | this.mainColumn],
        absolutePosition,
        slot,
        maxDistance,
      );
      if (cursor === index) {
        // Matches shorter than the main table's prefix come from the hash tables for shorter prefixes.
        foundSize = this.findShort(index, maxDistance, this.mainWidth);
      } else if (cursor < this.duplicatesEnd) {
        // A skipped duplicate becomes a placeholder.
        const bits = pageBits(slot << 1);
        const page = this.links.pageOf(slot << 1, bits);
        const node = this.links.indexOf(slot << 1, bits);
        page[node] = root;
        page[node | 1] = absolutePosition;
        continue;
      }
      foundSize = this.insert(cursor, slot, maxDistance, root, cursor === index ? foundSize : -1);
    }
    return foundSize;
  }

  /**
   * Hashes the next batch, and prefetches the nodes that its walks will visit.
   * @noinline
   */
  protected override nextBatch(): boolean {
    if (!super.nextBatch()) return false;
    const { batchStart, batchEnd, prefetcher } = this;
    prefetcher.startWalks(this.candidates, this.mainColumn, batchStart, batchEnd, this.absoluteOffset);
    prefetcher.run(this.firstSlot - batchStart, this.depth);
    return true;
  }

  /**
   * Returns the root of the tree whose bucket held `head`: that is `head` itself, unless it is a placeholder. The other
   * parameters describe the position that is being inserted.
   */
  private rootOf(head: number, absolutePosition: number, slot: number, maxDistance: number): number {
    const distance = (absolutePosition - head) | 0;
    // One unsigned comparison catches any distance outside 1 to `maxDistance`. Such a head stands for an empty tree.
    if ((distance - 1) >>> 0 >= maxDistance >>> 0) return head;
    // The slot wraps around the ring without a branch: `>> 31` is all ones only for a negative number.
    const unwrappedSlot = (slot - distance) | 0;
    const linkIndex = (unwrappedSlot + ((unwrappedSlot >> 31) & this.slotCount)) << 1;
    const bits = pageBits(linkIndex);
    const page = this.links.pageOf(linkIndex, bits);
    const node = this.links.indexOf(linkIndex, bits);
    return page[node | 1] === head ? page[node] : head;
  }

  /**
   * Makes the position at `index` the root of its tree. It walks down from the old `root`, and splits the tree into the
   * nodes that sort before the position and those that sort after it, which become its two subtrees.
   *
   * Adds the matches that it meets to the `foundSize` numbers in `foundMatches`, and returns the new size. If
   * `foundSize` is -1, it collects no matches.
   * @noinline
   */
  private insert(index: number, slot: number, maxDistance: number, root: number, foundSize: number): number {
    const { links, slotCount } = this;
    const { view, end } = this.window;
    const absolutePosition = (index + this.absoluteOffset) | 0;
    const limit = min((end - index) | 0, this.compareLimit) | 0;
    // `findShort` has covered the lengths below `mainWidth`. No match can beat `limit`, so starting from there turns
    // off the collecting.
    let bestLength = foundSize < 0 ? limit : (this.mainWidth - 1) | 0;
    let candidate = root | 0;
    const bits = pageBits(slot << 1);
    let lesserPage = links.pageOf(slot << 1, bits);
    let greaterPage = lesserPage;
    let lesserIndex = links.indexOf(slot << 1, bits);
    let greaterIndex = lesserIndex | 1;
    let lesserLength = 0;
    let greaterLength = 0;

    // Invariant: `lesserPage[lesserIndex]` is the open link that takes the next node that sorts before the position, and
    // `lesserLength` is the match length of the last such node. The same holds for the greater side. All the nodes
    // under `candidate` sort between those two, so they match the position for at least the shorter of the two lengths.
    for (let depth = this.depth; depth > 0; depth = (depth - 1) | 0) {
      // The test of the distance and the wrap of the slot are those of `rootOf`.
      const distance = (absolutePosition - candidate) | 0;
      if ((distance - 1) >>> 0 >= maxDistance >>> 0) break;
      const unwrappedSlot = (slot - distance) | 0;
      const linkIndex = (unwrappedSlot + ((unwrappedSlot >> 31) & slotCount)) << 1;
      const bits = pageBits(linkIndex);
      const page = links.pageOf(linkIndex, bits);
      const node = links.indexOf(linkIndex, bits);
      const lesserChild = page[node];
      const greaterChild = page[node | 1];

      const comparison = compareData(view, index, distance, min(lesserLength, greaterLength), limit);
      const length = comparison >> 1;

      if (length >= limit) {
        // The two are equal as far as they are compared, so the position replaces the candidate and takes its children.
        lesserPage[lesserIndex] = lesserChild;
        greaterPage[greaterIndex] = greaterChild;
        this.findDuplicates(index, distance, limit);
        return limit > bestLength ? addMatch(foundSize, limit, distance) : foundSize;
      }
      if (length > bestLength) foundSize = addMatch(foundSize, (bestLength = length), distance);
      if ((comparison & 1) !== 0) {
        // The candidate goes to the lesser side with its lesser subtree. Its greater subtree is still to be split.
        lesserPage[lesserIndex] = candidate;
        lesserPage = page;
        lesserIndex = node | 1;
        lesserLength = length;
        candidate = greaterChild;
      } else {
        greaterPage[greaterIndex] = candidate;
        greaterPage = page;
        greaterIndex = node;
        greaterLength = length;
        candidate = lesserChild;
      }
    }
    // Close both open links with a position that is just out of range, which stands for "no child".
    lesserPage[lesserIndex] = greaterPage[greaterIndex] = absolutePosition - maxDistance - 1;
    return foundSize;
  }

  /** Extends a match of at least `knownLength` bytes, to learn how many of the next positions are duplicates. */
  private findDuplicates(index: number, distance: number, knownLength: number): void {
    const { view, end } = this.window;
    const length = matchLength(view, index, distance, knownLength, min(end - index, this.duplicateLength + Length.Max));
    this.duplicatesEnd = index + length - this.duplicateLength;
  }
}
