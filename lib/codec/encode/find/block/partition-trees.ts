import { max, min } from '../../integers.js';
import { Batch } from '../batch.js';
import type { SearchSettings } from '../match-finder.js';
import { prefetchBytes, prefetchIndices } from '../prefetch.js';
import type { Block } from './block.js';
import { type TreeStore, StoredNode } from './tree-store.js';
import {
  clearRoots,
  createNode,
  Node,
  packLinks,
  treeWorkspace,
  positionOf,
  replaceRoot,
  trailDistance,
  trailNote,
  unpackLinks,
  usedBytes,
  walk,
} from './tree-walk.js';
import { Cell, type Partitions } from './partitions.js';

const indices = prefetchIndices;

/** So many kept nodes are moved in the time that one position takes to search. */
const MOVES_PER_SEARCH = 4;
/** A parser may code this far past a block's end, and the next block's dictionary then starts as much later. */
const MAX_OVERSHOOT = 6 << 10;

/**
 * Searches one part after another, a batch at a time, and leaves each position's two longest matches in its cell.
 * With a forest, each part starts from the trees that the last block left, and leaves its own.
 */
export class PartitionTrees {
  private readonly compareLimit: number;
  private readonly depth: number;
  private partition = -1;
  private partitionEnd = 0;
  private rootBits = 0;
  /** The next cell to search from, and its node. */
  private cursor = 0;
  private node = 0;

  constructor(
    private readonly block: Block,
    private readonly partitions: Partitions,
    settings: SearchSettings,
    private readonly treeStore: TreeStore | null,
    private readonly saveArea = treeWorkspace.createSaveArea(usedBytes(partitions.largest)),
  ) {
    this.compareLimit = settings.compareLimit;
    this.depth = settings.depth;
  }

  /** Searches from about `count` more positions. Gives true once all are done. */
  advance(count: number): boolean {
    const lastPartition = this.partitions.ends.length - 1;
    treeWorkspace.enter(this.saveArea);
    while (count > 0) {
      if (this.cursor < this.partitionEnd) {
        const size = min((this.partitionEnd - this.cursor) / Cell.Size, Batch.Size);
        this.createNodes(size);
        this.search(size);
        this.cursor += size * Cell.Size;
        this.node += size * Node.Size;
        count -= size;
        continue;
      }
      if (this.treeStore && this.partition >= 0) count -= this.storePartition(this.treeStore) / MOVES_PER_SEARCH;
      if (this.partition === lastPartition) return true;
      count -= this.startPartition() / MOVES_PER_SEARCH;
    }
    return false;
  }

  /** Leaves nothing of this search reachable from the workspace. */
  release(): void {
    treeWorkspace.release(this.saveArea);
  }

  /** Gives how many nodes it took from the forest. */
  private startPartition(): number {
    const { treeStore } = this;
    this.partitionEnd = this.partitions.ends[++this.partition];
    const keptCount = treeStore?.counts[this.partition] ?? 0;
    this.rootBits = clearRoots(keptCount + (this.partitionEnd - this.cursor) / Cell.Size);
    this.node = 0;
    for (let left = keptCount; left > 0;) {
      const size = treeStore!.startTaking(min(left, Batch.Size));
      this.restoreNodes(treeStore!.page, treeStore!.start, size);
      left -= size;
    }
    return keptCount;
  }

  private restoreNodes(kept: Int32Array, first: number, size: number): void {
    const { node, rootBits } = this;
    const { bytes, view, absoluteOffset } = this.block;
    const { bits } = this.partitions;
    for (let row = 0; row < size; row++) indices[row] = kept[(first + row * StoredNode.Size) | 0] - absoluteOffset;
    prefetchBytes(bytes, size);
    for (let row = 0; row < size; row++) {
      const self = (node + row * Node.Size) | 0;
      createNode(self, view, indices[row]);
      unpackLinks(self, kept[(first + row * StoredNode.Size) | StoredNode.Links]);
      replaceRoot(self, 0, bits, rootBits);
    }
    this.node += size * Node.Size;
  }

  /** Puts the nodes that the next block can reach in the forest, and gives their count. */
  private storePartition(treeStore: TreeStore): number {
    const { node: end } = this;
    const { size, maxDistance, absoluteOffset } = this.block;
    let first = max(end - Node.RingSize, 0);
    for (let high = end; first < high;) {
      const middle = ((first + high) >>> 1) & -Node.Size;
      if (positionOf(middle) < size + MAX_OVERSHOOT - maxDistance) first = middle + Node.Size;
      else high = middle;
    }
    for (let self = first; self < end;) {
      const size = treeStore.startPutting((end - self) / Node.Size);
      self = packNodes(treeStore.page, treeStore.start, size, self, absoluteOffset);
    }
    return (treeStore.counts[this.partition] = (end - first) / Node.Size);
  }

  /** This first touches the data, and its cache misses overlap. */
  private createNodes(size: number): void {
    const { cursor, node } = this;
    const { bytes, view } = this.block;
    const { cells } = this.partitions;
    for (let row = 0; row < size; row++) indices[row] = cells[(cursor + row * Cell.Size) | 0];
    prefetchBytes(bytes, size);
    for (let row = 0; row < size; row++) createNode((node + row * Node.Size) | 0, view, indices[row]);
  }

  private search(size: number): void {
    const { block, cursor, node, rootBits } = this;
    const { cells, bits } = this.partitions;
    const oldest = max((node + size * Node.Size - Node.RingSize) | 0, 0);
    for (let row = 0; row < size; row++) {
      const self = (node + row * Node.Size) | 0;
      const cell = (cursor + row * Cell.Size) | 0;
      const index = cells[cell];
      const root = replaceRoot(self, oldest, bits, rootBits);
      let count = walk(self, root, oldest, this.depth, block.view, min((block.size - index) | 0, this.compareLimit));
      while (block.size > block.maxDistance && count > 0 && trailDistance(count - 1, index) > block.maxDistance)
        count--;
      cells[cell] = trailNote((count - 1) | 0, index, block);
      cells[cell | Cell.Second] = trailNote((count - 2) | 0, index, block);
    }
  }
}

/** Stores `size` nodes from `self` on at `kept[first]`, and gives the next. */
function packNodes(kept: Int32Array, first: number, size: number, self: number, absoluteOffset: number): number {
  for (
    let index = first, end = first + size * StoredNode.Size;
    index < end;
    index = (index + StoredNode.Size) | 0, self = (self + Node.Size) | 0
  ) {
    kept[index] = positionOf(self) + absoluteOffset;
    kept[index | StoredNode.Links] = packLinks(self);
  }
  return self;
}
