import { matchLength } from '../../compare.js';
import { Batch } from '../batch.js';
import { prefetchIndices, prefetchWords } from '../prefetch.js';
import type { Block } from './block.js';

const { clz32, imul, max, min } = Math;
const buckets = prefetchIndices;
/** The anchors of one batch. */
const anchors = new Int32Array(Batch.Size);

const enum Anchor {
  /** An anchor is hashed by this many bytes. */
  Width = 32,
  /** One position in 2^Rarity is an anchor. Its first bytes decide, so a repeat has the anchors of its source. */
  Rarity = 3,
  /** A repeat is followed this far at a time. */
  MaxRepeat = 1 << 16,
  /** Inside a repeat this near, the anchors would add nothing. */
  Periodic = 1 << 12,
}

/** A span is three numbers. */
export const enum RepeatSpan {
  StartCoder,
  End,
  Distance,
  Size,
}

/** The table for anchors that lie up to `maxDistance` apart. */
export function createAnchorTable(maxDistance: number): Int32Array {
  return new Int32Array(1 << (32 - clz32((maxDistance - 1) >> Anchor.Rarity)));
}

/**
 * Finds the long repeats in a block. Deep inside one, a position has its match already, and as a source it
 * is no better than its twin. Such positions make up the spans, and take no part in the sort.
 */
export class LongRepeats {
  /** In rising order, and after the last an empty one at the block's end. */
  spans = new Int32Array(16 * RepeatSpan.Size);
  private size = 0;
  private cursor: number;
  /** Where the latest repeat ends. */
  private covered: number;

  /** A span leaves out a repeat's first `head` positions, and its last `tail`. `heads` has the stamp of the latest anchor with each hash. */
  constructor(
    private readonly block: Block,
    private readonly heads: Int32Array,
    private readonly head: number,
    private readonly tail: number,
  ) {
    this.cursor = block.start;
    this.covered = block.start > 0 ? block.start + tail : 0;
  }

  /** Searches about `count` more positions. Gives true once the block is done. */
  advance(count: number): boolean {
    const { size } = this.block;
    const last = size - Anchor.Width;
    for (const stop = min(this.cursor + count, last); this.cursor < stop;) {
      const start = this.cursor;
      this.cursor = min(start + Batch.Size, last);
      this.followAnchors(this.hashAnchors(this.pickAnchors(start, this.cursor)));
    }
    if (this.cursor < last) return false;
    this.addSpan(size, size, 0);
    return true;
  }

  /** A batch's first position is always an anchor, since periodic data may have no other. */
  private pickAnchors(start: number, end: number): number {
    const { view } = this.block;
    let count = 1;
    anchors[0] = start;
    for (let index = (start + 1) | 0; index < end; index = (index + 1) | 0) {
      anchors[count] = index;
      count = (count + +(imul(view.getInt32(index, true), 0x9e3779b1) >>> (32 - Anchor.Rarity) === 1)) | 0;
    }
    return count;
  }

  private hashAnchors(count: number): number {
    const { view } = this.block;
    const shift = clz32(this.heads.length) + 1;
    for (let next = 0; next < count; next++) {
      let hash = 0;
      for (let index = anchors[next], end = (index + Anchor.Width) | 0; index < end; index = (index + 4) | 0) {
        hash = imul((hash ^ (hash >>> 15)) + view.getInt32(index, true), 0x85ebca6b);
      }
      buckets[next] = hash >>> shift;
    }
    prefetchWords(this.heads, count);
    return count;
  }

  private followAnchors(count: number): void {
    const { heads } = this;
    const { view, maxDistance, absoluteOffset } = this.block;
    for (let next = 0; next < count; next++) {
      const index = anchors[next];
      const source = (heads[buckets[next]] - absoluteOffset) | 0;
      heads[buckets[next]] = index + absoluteOffset;
      const isNew = index + Anchor.Width > this.covered && source > 0 && (index - source - 1) >>> 0 < maxDistance;
      if (isNew && view.getInt32(source, true) === view.getInt32(index, true)) this.follow(index, index - source);
    }
  }

  private follow(index: number, distance: number): void {
    const { view, size } = this.block;
    const end = index + matchLength(view, index, distance, 0, min(size - index, Anchor.MaxRepeat));
    if (end - index < Anchor.Width) return;
    let start = index;
    const earliest = max(this.covered - this.tail, distance, index - Anchor.MaxRepeat);
    while (start > earliest && view.getUint8(start - 1) === view.getUint8(start - 1 - distance)) start--;
    start = max(start, earliest);
    if (start + this.head >= end - this.tail) return;
    this.addSpan(start + this.head, end - this.tail, distance);
    this.covered = end;
    if (distance <= Anchor.Periodic) this.cursor = max(this.cursor, (end - distance - 2 * Batch.Size) & -Batch.Size);
  }

  private addSpan(start: number, end: number, distance: number): void {
    if (this.size === this.spans.length) {
      const spans = new Int32Array(2 * this.size);
      spans.set(this.spans);
      this.spans = spans;
    }
    this.spans[this.size + RepeatSpan.StartCoder] = start;
    this.spans[this.size + RepeatSpan.End] = end;
    this.spans[this.size + RepeatSpan.Distance] = distance;
    this.size += RepeatSpan.Size;
  }
}
