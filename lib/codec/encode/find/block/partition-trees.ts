import { max, min } from '../../integers.js';
import { Batch } from '../batch.js';
import type { SearchSettings } from '../match-finder.js';
import { prefetchBytes, prefetchPlaces } from '../prefetch.js';
import type { Block } from './block.js';
import { type Forest, Kept } from './tree-store.js';
import {
  clearRoots,
  createNode,
  Node,
  packLinks,
  partWorkspace,
  positionOf,
  replaceRoot,
  trailDistance,
  trailNote,
  unpackLinks,
  usedBytes,
  walk,
} from './tree-walk.js';
import { Cell, type Parts } from './partitions.js';

const places = prefetchPlaces;

/** So many kept nodes are moved in the time that one position takes to search. */
const MOVES_PER_SEARCH = 4;
/** A parser may code this far past a block's end, and the next block's dictionary then starts as much later. */
const MAX_OVERSHOOT = 6 << 10;

/**
 * Searches one part after another, a batch at a time, and leaves each position's two longest matches in its cell.
 * With a forest, each part starts from the trees that the last block left, and leaves its own.
 */
export class PartTrees {
  private readonly enough: number;
  private readonly depth: number;
  private part = -1;
  private partEnd = 0;
  private rootBits = 0;
  /** The next cell to search from, and its node. */
  private cursor = 0;
  private node = 0;

  constructor(
    private readonly block: Block,
    private readonly parts: Parts,
    settings: SearchSettings,
    private readonly forest: Forest | null,
    private readonly slot = partWorkspace.createSlot(usedBytes(parts.largest)),
  ) {
    this.enough = settings.enough;
    this.depth = settings.depth;
  }

  /** Searches from about `count` more positions. Gives true once all are done. */
  advance(count: number): boolean {
    const lastPart = this.parts.ends.length - 1;
    partWorkspace.enter(this.slot);
    while (count > 0) {
      if (this.cursor < this.partEnd) {
        const size = min((this.partEnd - this.cursor) / Cell.Size, Batch.Size);
        this.createNodes(size);
        this.search(size);
        this.cursor += size * Cell.Size;
        this.node += size * Node.Size;
        count -= size;
        continue;
      }
      if (this.forest && this.part >= 0) count -= this.keepPart(this.forest) / MOVES_PER_SEARCH;
      if (this.part === lastPart) return true;
      count -= this.startPart() / MOVES_PER_SEARCH;
    }
    return false;
  }

  /** Leaves nothing of this search reachable from the workspace. */
  release(): void {
    partWorkspace.release(this.slot);
  }

  /** Gives how many nodes it took from the forest. */
  private startPart(): number {
    const { forest } = this;
    this.partEnd = this.parts.ends[++this.part];
    const keptCount = forest?.counts[this.part] ?? 0;
    this.rootBits = clearRoots(keptCount + (this.partEnd - this.cursor) / Cell.Size);
    this.node = 0;
    for (let left = keptCount; left > 0;) {
      const size = forest!.startTaking(min(left, Batch.Size));
      this.restoreNodes(forest!.page, forest!.start, size);
      left -= size;
    }
    return keptCount;
  }

  private restoreNodes(kept: Int32Array, first: number, size: number): void {
    const { node, rootBits } = this;
    const { bytes, view, stampBase } = this.block;
    const { bits } = this.parts;
    for (let row = 0; row < size; row++) places[row] = kept[(first + row * Kept.Size) | 0] - stampBase;
    prefetchBytes(bytes, size);
    for (let row = 0; row < size; row++) {
      const self = (node + row * Node.Size) | 0;
      createNode(self, view, places[row]);
      unpackLinks(self, kept[(first + row * Kept.Size) | Kept.Links]);
      replaceRoot(self, 0, bits, rootBits);
    }
    this.node += size * Node.Size;
  }

  /** Puts the nodes that the next block can reach in the forest, and gives their count. */
  private keepPart(forest: Forest): number {
    const { node: end } = this;
    const { size, reach, stampBase } = this.block;
    let first = max(end - Node.RingSize, 0);
    for (let high = end; first < high;) {
      const middle = ((first + high) >>> 1) & -Node.Size;
      if (positionOf(middle) < size + MAX_OVERSHOOT - reach) first = middle + Node.Size;
      else high = middle;
    }
    for (let self = first; self < end;) {
      const size = forest.startPutting((end - self) / Node.Size);
      self = packNodes(forest.page, forest.start, size, self, stampBase);
    }
    return (forest.counts[this.part] = (end - first) / Node.Size);
  }

  /** This first touches the data, and its cache misses overlap. */
  private createNodes(size: number): void {
    const { cursor, node } = this;
    const { bytes, view } = this.block;
    const { cells } = this.parts;
    for (let row = 0; row < size; row++) places[row] = cells[(cursor + row * Cell.Size) | 0];
    prefetchBytes(bytes, size);
    for (let row = 0; row < size; row++) createNode((node + row * Node.Size) | 0, view, places[row]);
  }

  private search(size: number): void {
    const { block, cursor, node, rootBits } = this;
    const { cells, bits } = this.parts;
    const oldest = max((node + size * Node.Size - Node.RingSize) | 0, 0);
    for (let row = 0; row < size; row++) {
      const self = (node + row * Node.Size) | 0;
      const cell = (cursor + row * Cell.Size) | 0;
      const index = cells[cell];
      const root = replaceRoot(self, oldest, bits, rootBits);
      let count = walk(self, root, oldest, this.depth, block.view, min((block.size - index) | 0, this.enough));
      while (block.size > block.reach && count > 0 && trailDistance(count - 1, index) > block.reach) count--;
      cells[cell] = trailNote((count - 1) | 0, index, block);
      cells[cell | Cell.Second] = trailNote((count - 2) | 0, index, block);
    }
  }
}

/** Stores `size` nodes from `self` on at `kept[first]`, and gives the next. */
function packNodes(kept: Int32Array, first: number, size: number, self: number, stampBase: number): number {
  for (
    let index = first, end = first + size * Kept.Size;
    index < end;
    index = (index + Kept.Size) | 0, self = (self + Node.Size) | 0
  ) {
    kept[index] = positionOf(self) + stampBase;
    kept[index | Kept.Links] = packLinks(self);
  }
  return self;
}
