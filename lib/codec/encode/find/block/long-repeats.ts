import type { Resize } from '../../../encoder-backend.js';
import { matchLength } from '../../compare.js';
import { Batch } from '../batch.js';
import type { Block } from './block.js';

const { clz32, imul, max, min } = Math;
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

/** A block has at most one span for every 2^this bytes. Few have nearly so many, and any further ones are dropped. */
const MIN_SPAN_SPACING_BITS = 4;
/** The most numbers that one batch adds to the spans: a span for each position, and the sentinel. */
const MAX_BATCH_SPANS_SIZE = (Batch.Size + 1) * RepeatSpan.Size;

/** Returns the hash bits for a table with at least one bucket for each anchor that is expected in `maxDistance`. */
export function anchorBitsFor(maxDistance: number): number {
  return 32 - clz32((maxDistance - 1) >> Anchor.SpacingBits);
}

/** Returns how many numbers to reserve for the spans of a block of `size` bytes. */
export function maxSpansSize(size: number): number {
  return RepeatSpan.Size * (size >> MIN_SPAN_SPACING_BITS) + 2 * MAX_BATCH_SPANS_SIZE;
}

/** Returns the hash of the bytes at an anchor. */
function anchorHash(view: DataView, index: number): number {
  let hash = 0;
  for (const end = (index + Anchor.Width) | 0; index < end; index = (index + 4) | 0)
    hash = imul((hash ^ (hash >>> 15)) + view.getInt32(index, true), 0x85ebca6b);
  return hash;
}

export function searchRepeats(repeats: LongRepeats, stop: number): void {
  repeats.search(stop);
}
const hotCode = { searchRepeats };

/**
 * Finds the long repeats in a block. A position deep inside one already has its match, and as the source of a later
 * match it is no better than the position that it repeats. Such positions make up the spans, which are left out of the
 * rest of the sort.
 */
export class LongRepeats {
  /** The spans in rising order, with no overlap. The last is an empty one at the block's end, as a sentinel. */
  spans: Int32Array;
  /** How many numbers of `spans` are in use. */
  private spansSize = 0;
  /** `search` stops once `spansSize` passes this, since the next batch's spans might not fit. */
  private maxSpansSize = -1;
  /** The top bits of a hash choose the bucket, and this shift drops the others. */
  private readonly hashShift: number;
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
    private readonly resizeSpans: Resize<Int32Array>,
    private readonly headLength: number,
    private readonly tailLength: number,
  ) {
    this.spans = resizeSpans(0);
    this.hashShift = clz32(anchorTable.length) + 1;
    this.cursor = block.start;
    // This keeps the first span from reaching back into the dictionary.
    this.repeatEnd = block.start > 0 ? block.start + tailLength : 0;
  }

  /** Searches about `count` more positions. Returns true once the block is done. */
  advance(count: number): boolean {
    const { backend, start, size } = this.block;
    const searchEnd = size - Anchor.Width;
    const stop = min(this.cursor + count, searchEnd);
    do {
      if (this.spansSize > this.maxSpansSize && !this.growSpans(maxSpansSize(size - start))) this.cursor = searchEnd;
      backend.choose(hotCode).searchRepeats(this, stop);
    } while (this.cursor < stop);
    if (this.cursor < searchEnd) return false;
    this.addSpan(size, size, 0);
    return true;
  }

  /** The hot part of `advance`. Searches whole batches until it passes the block index `stop`, or `spans` is full. */
  search(stop: number): void {
    const searchEnd = this.block.size - Anchor.Width;
    while (this.cursor < stop && this.spansSize <= this.maxSpansSize) {
      const start = this.cursor;
      this.cursor = min(start + Batch.Size, searchEnd);
      this.matchAnchors(this.pickAnchors(start, this.cursor));
    }
  }

  /** Makes `spans` larger, and returns true, unless it already has `maxSize` numbers. */
  private growSpans(maxSize: number): boolean {
    const { spans } = this;
    if (spans.length === maxSize) return false;
    this.spans = this.resizeSpans(min(2 * (spans.length + MAX_BATCH_SPANS_SIZE), maxSize));
    this.spans.set(spans);
    this.maxSpansSize = this.spans.length - MAX_BATCH_SPANS_SIZE;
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

  /** Inserts the first `count` anchors in the table, and tries the anchor that each replaces as a repeat's source. */
  private matchAnchors(count: number): void {
    const { anchorTable } = this;
    const { view, maxDistance, absoluteOffset } = this.block;
    for (let next = 0; next < count; next++) {
      const index = anchors[next];
      const bucket = anchorHash(view, index) >>> this.hashShift;
      const source = (anchorTable[bucket] - absoluteOffset) | 0;
      anchorTable[bucket] = index + absoluteOffset;
      // The anchor's bytes must reach past the latest repeat, and the source must lie in the block or its dictionary.
      // The unsigned comparison tests that the distance is from 1 to `maxDistance`.
      const isCandidate =
        index + Anchor.Width > this.repeatEnd && source > 0 && (index - source - 1) >>> 0 < maxDistance >>> 0;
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
    const earliest = max(max(this.repeatEnd - this.tailLength, distance), index - Anchor.MaxExtension);
    while (start > earliest && view.getUint8(start - 1) === view.getUint8(start - 1 - distance)) start--;
    start = max(start, earliest);
    if (start + this.headLength >= end - this.tailLength) return;
    this.addSpan(start + this.headLength, end - this.tailLength, distance);
    this.repeatEnd = end;
    // In periodic data, skip to two batches before the last period. `& -Batch.Size` rounds down to a whole batch.
    if (distance <= Anchor.MaxPeriod) this.cursor = max(this.cursor, (end - distance - 2 * Batch.Size) & -Batch.Size);
  }

  private addSpan(start: number, end: number, distance: number): void {
    this.spans[this.spansSize + RepeatSpan.Start] = start;
    this.spans[this.spansSize + RepeatSpan.End] = end;
    this.spans[this.spansSize + RepeatSpan.Distance] = distance;
    this.spansSize += RepeatSpan.Size;
  }
}
