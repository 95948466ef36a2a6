import { matchLength } from '../../compare.js';
import { Batch } from '../batch.js';
import { prefetchIndices, prefetchWords } from '../prefetch.js';
import type { Block } from './block.js';

const { clz32, imul, max, min } = Math;
/** The bucket of each of `anchors`. This is also the list that `prefetchWords` reads. */
const buckets = prefetchIndices;
/** The block indices of the anchors in one batch of positions. */
const anchors = new Int32Array(Batch.Size);

/** Anchors are the sample of positions at which repeats are looked for. */
const enum Anchor {
  /** This many bytes are hashed at an anchor, and must match for a repeat to count. */
  Width = 32,
  /**
   * About one position in 2^SpacingBits is an anchor. A position's first four bytes decide, so a repeat has its anchors
   * in the same places as the data that it repeats.
   */
  SpacingBits = 3,
  /** A repeat is extended at most this far from an anchor, in each direction. */
  MaxExtension = 1 << 16,
  /** A repeat at up to this distance is treated as periodic data, whose inner anchors would add nothing. */
  MaxPeriod = 1 << 12,
}

/**
 * The layout of a span in an `Int32Array`. The positions from block index `Start` up to `End` lie deep inside a repeat
 * of the data `Distance` bytes before them.
 */
export const enum RepeatSpan {
  Start,
  End,
  Distance,
  Size,
}

/** Allocates a hash table with a power of two of buckets, at least one for each anchor expected in `maxDistance`. */
export function createAnchorTable(maxDistance: number): Int32Array {
  return new Int32Array(1 << (32 - clz32((maxDistance - 1) >> Anchor.SpacingBits)));
}

/**
 * Finds the long repeats in a block. A position deep inside one already has its match, and as the source of a later
 * match it is no better than the position that it repeats. Such positions make up the spans, which are left out of the
 * rest of the sort.
 */
export class LongRepeats {
  /** The spans in rising order, with no overlap. The last is an empty one at the block's end, as a sentinel. */
  spans = new Int32Array(16 * RepeatSpan.Size);
  /** How many numbers of `spans` are in use. */
  private spansSize = 0;
  /** The block index at which the next batch starts. */
  private cursor: number;
  /** The block index at which the latest repeat ends. The next may start at most `tailLength` before that. */
  private repeatEnd: number;

  /**
   * `anchorTable` holds the absolute position of the latest anchor with each hash. A repeat's span leaves out its first
   * `headLength` positions and its last `tailLength`.
   */
  constructor(
    private readonly block: Block,
    private readonly anchorTable: Int32Array,
    private readonly headLength: number,
    private readonly tailLength: number,
  ) {
    this.cursor = block.start;
    // This keeps the first span from reaching back into the dictionary.
    this.repeatEnd = block.start > 0 ? block.start + tailLength : 0;
  }

  /** Searches about `count` more positions. Returns true once the block is done. */
  advance(count: number): boolean {
    const { size } = this.block;
    const searchEnd = size - Anchor.Width;
    for (const stop = min(this.cursor + count, searchEnd); this.cursor < stop;) {
      const start = this.cursor;
      this.cursor = min(start + Batch.Size, searchEnd);
      this.matchAnchors(this.hashAnchors(this.pickAnchors(start, this.cursor)));
    }
    if (this.cursor < searchEnd) return false;
    this.addSpan(size, size, 0);
    return true;
  }

  /**
   * Fills `anchors` from the block indices from `start` up to `end`, and returns their count. The first position is
   * always an anchor, since periodic data may have no other.
   */
  private pickAnchors(start: number, end: number): number {
    const { view } = this.block;
    let count = 1;
    anchors[0] = start;
    // A position is an anchor if the top bits of a multiplicative hash of its first word equal 1. To avoid a branch,
    // each index is written, and is kept only if `count` then advances: `+condition` is 1 or 0. `| 0` keeps arithmetic
    // in int32.
    for (let index = (start + 1) | 0; index < end; index = (index + 1) | 0) {
      anchors[count] = index;
      count = (count + +(imul(view.getInt32(index, true), 0x9e3779b1) >>> (32 - Anchor.SpacingBits) === 1)) | 0;
    }
    return count;
  }

  /** Fills `buckets` for the first `count` anchors, and prefetches those buckets. Returns `count`. */
  private hashAnchors(count: number): number {
    const { view } = this.block;
    // For 2^bits buckets this is 32 - bits, so the top bits of the hash choose the bucket.
    const shift = clz32(this.anchorTable.length) + 1;
    for (let next = 0; next < count; next++) {
      let hash = 0;
      for (let index = anchors[next], end = (index + Anchor.Width) | 0; index < end; index = (index + 4) | 0) {
        hash = imul((hash ^ (hash >>> 15)) + view.getInt32(index, true), 0x85ebca6b);
      }
      buckets[next] = hash >>> shift;
    }
    prefetchWords(this.anchorTable, count);
    return count;
  }

  /** Inserts the first `count` anchors in the table, and tries the anchor that each replaces as a repeat's source. */
  private matchAnchors(count: number): void {
    const { anchorTable } = this;
    const { view, maxDistance, absoluteOffset } = this.block;
    for (let next = 0; next < count; next++) {
      const index = anchors[next];
      const source = (anchorTable[buckets[next]] - absoluteOffset) | 0;
      anchorTable[buckets[next]] = index + absoluteOffset;
      // The anchor's bytes must reach past the latest repeat, and the source must lie in the block or its dictionary.
      // The unsigned comparison tests that the distance is from 1 to `maxDistance`.
      const isCandidate =
        index + Anchor.Width > this.repeatEnd && source > 0 && (index - source - 1) >>> 0 < maxDistance;
      if (isCandidate && view.getInt32(source, true) === view.getInt32(index, true))
        this.extendRepeat(index, index - source);
    }
  }

  /** Extends the match at an anchor forward and backward, and adds a span for it if it is long enough. */
  private extendRepeat(index: number, distance: number): void {
    const { view, size } = this.block;
    const end = index + matchLength(view, index, distance, 0, min(size - index, Anchor.MaxExtension));
    if (end - index < Anchor.Width) return;
    let start = index;
    // The repeat must not start inside the previous span, nor its source before block index 0.
    const earliest = max(this.repeatEnd - this.tailLength, distance, index - Anchor.MaxExtension);
    while (start > earliest && view.getUint8(start - 1) === view.getUint8(start - 1 - distance)) start--;
    start = max(start, earliest);
    if (start + this.headLength >= end - this.tailLength) return;
    this.addSpan(start + this.headLength, end - this.tailLength, distance);
    this.repeatEnd = end;
    // In periodic data, skip to two batches before the last period. `& -Batch.Size` rounds down to a whole batch.
    if (distance <= Anchor.MaxPeriod) this.cursor = max(this.cursor, (end - distance - 2 * Batch.Size) & -Batch.Size);
  }

  private addSpan(start: number, end: number, distance: number): void {
    if (this.spansSize === this.spans.length) {
      const grown = new Int32Array(2 * this.spansSize);
      grown.set(this.spans);
      this.spans = grown;
    }
    this.spans[this.spansSize + RepeatSpan.Start] = start;
    this.spans[this.spansSize + RepeatSpan.End] = end;
    this.spans[this.spansSize + RepeatSpan.Distance] = distance;
    this.spansSize += RepeatSpan.Size;
  }
}
