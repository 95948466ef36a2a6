import { IS_WASM, select } from '../../intrinsics.js';
import { equalBytes } from '../compare.js';
import { max } from '../integers.js';
import type { EncoderWindow } from '../window.js';
import { Batch } from './batch.js';
import { type LinkPages, pageBits } from './link-pages.js';
import { prefetchSink } from './prefetch.js';

const enum Prefetch {
  /** Positions up to this distance back are in the cache anyway. */
  CachedDistance = 1 << 13,
  /** So are the upper nodes of all trees, as long as they hold no more positions than this. */
  CachedPositions = 1 << 17,
  /** Fewer walks than this have too few cache misses to overlap. */
  MinWalks = 3,
  /** A walk is dropped at a match of this length. It is probably inside a long repeat, where no walk will be made. */
  CompareLimit = 16,
}

/**
 * For each walk: the window index that it searches for, that of the node it has reached, and that node's first link.
 */
const targets = new Int32Array(Batch.Size);
const sources = new Int32Array(Batch.Size);
const nodes = new Int32Array(Batch.Size);

/**
 * Brings the nodes that `TreeFinder` will visit for a batch of positions into the cache. It changes no tree, and so
 * affects only the speed.
 *
 * A walk down a large tree is a chain of cache misses, each of which waits for the one before. This class makes a dry
 * run of all the batch's walks side by side, one level at a time, so that their misses overlap. In JavaScript a step
 * costs more than it saves, so there only the roots are loaded.
 */
export class WalkPrefetcher {
  private count = 0;
  /** The lowest window index that is in range for the whole batch. */
  private oldest = 0;
  private absoluteOffset = 0;
  private goesPastRoots = false;

  constructor(
    private readonly window: EncoderWindow,
    private readonly links: LinkPages,
    private readonly slotCount: number,
  ) {}

  /** Starts a walk for each position from `start` up to `end`, whose root is in the `column` of its row. */
  startWalks(candidates: Int32Array, column: number, start: number, end: number, absoluteOffset: number): void {
    const oldest = max(this.window.start, end - this.window.dictionarySize);
    const goesPastRoots = IS_WASM && start - oldest > Prefetch.CachedPositions;
    // A root inside the batch has not been inserted yet.
    const newest = goesPastRoots ? start : start - Prefetch.CachedDistance;
    let count = 0;
    // To avoid a branch, each walk is written, and is kept only if `count` then advances: `+condition` is 1 or 0.
    for (let row = 0; row < end - start; row++) {
      const source = (candidates[(row << Batch.RowShift) | column] - absoluteOffset) | 0;
      targets[count] = start + row;
      sources[count] = source;
      count = (count + (+(source >= oldest) & +(source < newest))) | 0;
    }
    this.count = count;
    this.oldest = oldest;
    this.absoluteOffset = absoluteOffset;
    this.goesPastRoots = goesPastRoots;
  }

  /** Loads up to `depth` nodes of each walk. A window index plus `slotOffset` is its slot, before it wraps. */
  run(slotOffset: number, depth: number): void {
    for (; depth > 0 && this.count >= Prefetch.MinWalks; depth--) {
      this.loadNodes(slotOffset);
      if (!this.goesPastRoots) return;
      this.descend();
    }
  }

  /**
   * Loads the data and the links of each walk's node.
   * @noinline
   */
  private loadNodes(slotOffset: number): void {
    const { count, links, slotCount } = this;
    const { bytes } = this.window;
    let sum = 0;
    for (let walk = 0; walk < count; walk = (walk + 1) | 0) {
      const source = sources[walk];
      // The slot wraps around the ring without a branch: `>> 31` is all ones for a negative number, and otherwise 0.
      const unwrappedSlot = (source + slotOffset) | 0;
      const link = (nodes[walk] = (unwrappedSlot + ((unwrappedSlot >> 31) & slotCount)) << 1);
      const bits = pageBits(link);
      sum ^= bytes[source] ^ links.pageOf(link, bits)[links.indexOf(link, bits)];
    }
    prefetchSink[0] = sum;
  }

  /**
   * Moves each walk to the child that it will follow, and drops those that have ended.
   * @noinline
   */
  private descend(): void {
    // This keeps the rest out of JavaScript bundles.
    if (!IS_WASM) return;
    const { count, links, oldest, absoluteOffset } = this;
    const { view } = this.window;
    let kept = 0;
    for (let walk = 0; walk < count; walk++) {
      const target = targets[walk];
      const source = sources[walk];
      const bits = pageBits(nodes[walk]);
      const page = links.pageOf(nodes[walk], bits);
      const node = links.indexOf(nodes[walk], bits);
      const equal = equalBytes(view, target, source);
      const length = equal + select(equal === 8, equalBytes(view, target + 8, source + 8), 0);
      const child = page[node + +(view.getUint8(source + length) < view.getUint8(target + length))] - absoluteOffset;
      // A placeholder's second link is its own position, and its first is the real root.
      const next = select(child === source, page[node] - absoluteOffset, child);
      targets[kept] = target;
      sources[kept] = next;
      // The unsigned comparison tests that the child is in range, and older than its parent.
      kept += +((next - oldest) >>> 0 < (source - oldest) >>> 0) & +(length < Prefetch.CompareLimit);
    }
    this.count = kept;
  }
}
