import { max, min } from '../../integers.js';
import { Batch } from '../batch.js';
import type { SearchSettings } from '../match-finder.js';
import type { Block } from './block.js';
import { type TreeStore, StoredNode } from './tree-store.js';
import {
  clearRoots,
  createNode,
  findFirstNode,
  Node,
  treeWorkspace,
  replaceRoot,
  walkMatchDistance,
  packNodes,
  packWalkMatch,
  unpackLinks,
  usedBytes,
  walk,
} from './tree-walk.js';
import { Entry, type Partitions } from './partitions.js';

/** This many nodes are moved to or from the tree store in the time that one position takes to search. */
const MOVES_PER_SEARCH = 4;
/** A parser may code this far past a block's end, and the next block's dictionary then starts that much later. */
const MAX_OVERSHOOT = 6 << 10;

export function restoreNodes(trees: PartitionTrees, page: Int32Array, start: number, count: number): void {
  trees.restoreNodes(page, start, count);
}

export function searchEntries(trees: PartitionTrees, count: number): void {
  trees.searchEntries(count);
}
const hotCode = { restoreNodes, searchEntries, clearRoots, findFirstNode, packNodes };

/**
 * Searches one partition after another, a batch of positions at a time, with the trees of tree-walk.ts. It replaces the
 * block index in each position's entry with that position's two longest matches. With a `TreeStore`, each partition
 * starts from the trees that the previous block stored, and stores its own for the next block.
 */
export class PartitionTrees {
  private readonly compareLimit: number;
  private readonly depth: number;
  /** The current partition's number, the index in `partitions.entries` of its end, and its root table's hash bits. */
  private partition = -1;
  private partitionEnd = 0;
  private rootBits = 0;
  /** The index of the next entry to search, and the id that its node will have. */
  private nextEntry = 0;
  private nextId = 0;

  constructor(
    private readonly block: Block,
    private readonly partitions: Partitions,
    settings: SearchSettings,
    private readonly treeStore: TreeStore | null,
    private readonly saveArea = block.backend.createSaveArea('treeState', usedBytes(partitions.largestSize)),
  ) {
    this.compareLimit = settings.compareLimit;
    this.depth = settings.depth;
  }

  /** Searches about `count` more positions, or fewer if it also moves stored nodes. Returns true once all are done. */
  advance(count: number): boolean {
    const lastPartition = this.partitions.ends.length - 1;
    while (count > 0) {
      if (this.nextEntry < this.partitionEnd) {
        // Only a partition's last batch may be short, since the size of a batch affects which nodes are forgotten.
        const wanted = Math.ceil(count / Batch.Size) * Batch.Size;
        const entryCount = Math.min((this.partitionEnd - this.nextEntry) / Entry.Size, wanted);
        this.enter().searchEntries(this, entryCount);
        count -= entryCount;
        continue;
      }
      if (this.treeStore && this.partition >= 0) count -= this.storePartition(this.treeStore) / MOVES_PER_SEARCH;
      if (this.partition === lastPartition) return true;
      count -= this.startPartition() / MOVES_PER_SEARCH;
    }
    return false;
  }

  /** Drops the shared workspace's reference to this search's save area. */
  release(): void {
    treeWorkspace.release(this.saveArea);
  }

  /** Searches the partition's next `count` entries. This is hot code, which `advance` calls. */
  searchEntries(count: number): void {
    for (; count > 0; count -= Batch.Size) {
      const batchSize = min(count, Batch.Size);
      this.createNodes(batchSize);
      this.search(batchSize);
      this.nextEntry += batchSize * Entry.Size;
      this.nextId += batchSize * Node.Size;
    }
  }

  /** Rebuilds `count` nodes from the stored ones at `page[start]`. This is hot code, which `advance` calls. */
  restoreNodes(page: Int32Array, start: number, count: number): void {
    for (let done = 0; done < count; done += Batch.Size)
      this.restoreBatch(page, start + done * StoredNode.Size, min(count - done, Batch.Size));
  }

  /** Brings the trees up to date where the hot code will use them, and returns that code. */
  private enter(): typeof hotCode {
    return this.block.backend.enter(treeWorkspace, this.saveArea, hotCode);
  }

  /** Moves on to the next partition, and restores its trees from the store, if any. Returns how many nodes it read. */
  private startPartition(): number {
    const { treeStore } = this;
    this.partitionEnd = this.partitions.ends[++this.partition];
    const storedCount = treeStore?.counts[this.partition] ?? 0;
    const nodeCount = storedCount + (this.partitionEnd - this.nextEntry) / Entry.Size;
    if (nodeCount > 0) this.rootBits = this.enter().clearRoots(nodeCount);
    this.nextId = 0;
    for (let left = storedCount; left > 0;) {
      const count = treeStore!.startRead(left);
      this.enter().restoreNodes(this, treeStore!.page, treeStore!.start, count);
      left -= count;
    }
    return storedCount;
  }

  /**
   * Rebuilds a batch of nodes from the stored ones at `page[start]`. Their links were stored, so no walk is needed.
   * They come oldest first, so the newest node with each prefix ends up as its root.
   */
  private restoreBatch(page: Int32Array, start: number, batchSize: number): void {
    const { nextId, rootBits } = this;
    const { view, absoluteOffset } = this.block;
    const { bits: partitionBits } = this.partitions;
    // The subtraction turns an absolute position into this block's index. `| 0` keeps arithmetic in int32.
    for (let row = 0; row < batchSize; row++)
      createNode(
        (nextId + row * Node.Size) | 0,
        view,
        (page[(start + row * StoredNode.Size) | 0] - absoluteOffset) | 0,
      );
    for (let row = 0; row < batchSize; row++) {
      const id = (nextId + row * Node.Size) | 0;
      unpackLinks(id, page[(start + row * StoredNode.Size) | StoredNode.Links]);
      replaceRoot(id, /* oldestId */ 0, partitionBits, rootBits);
    }
    this.nextId += batchSize * Node.Size;
  }

  /** Stores those of the partition's nodes that are sure to be in the next block's dictionary. Returns their count. */
  private storePartition(treeStore: TreeStore): number {
    const { nextId: endId } = this;
    const { size, maxDistance, absoluteOffset } = this.block;
    const firstId = endId > 0 ? this.enter().findFirstNode(endId, size + MAX_OVERSHOOT - maxDistance) : 0;
    for (let id = firstId; id < endId;) {
      const count = treeStore.startWrite((endId - id) / Node.Size);
      // The new page may not have fitted in the kernel, so the hot code is chosen only now.
      this.enter().packNodes(treeStore.page, treeStore.start, count, id, absoluteOffset);
      id += count * Node.Size;
    }
    return (treeStore.counts[this.partition] = (endId - firstId) / Node.Size);
  }

  /** Creates the nodes for the next batch of entries. In a loop of their own, the cache misses overlap. */
  private createNodes(batchSize: number): void {
    const { nextEntry, nextId } = this;
    const { view } = this.block;
    const { entries } = this.partitions;
    for (let row = 0; row < batchSize; row++)
      createNode((nextId + row * Node.Size) | 0, view, entries[(nextEntry + row * Entry.Size) | 0]);
  }

  /**
   * Inserts the batch's nodes in their trees, and writes each position's two longest packed matches to its entry.
   * @noinline
   */
  private search(batchSize: number): void {
    const { block, nextEntry, nextId, rootBits } = this;
    const { entries, bits: partitionBits } = this.partitions;
    // `createNodes` has already written the whole batch to the ring, over any nodes that are older than this.
    const oldestId = max((nextId + batchSize * Node.Size - Node.RingSize) | 0, 0);
    // Invariant: only nodes before `id` are in the trees, so every match lies before the position that is searched.
    for (let row = 0; row < batchSize; row++) {
      const id = (nextId + row * Node.Size) | 0;
      const entry = (nextEntry + row * Entry.Size) | 0;
      const index = entries[entry];
      const rootId = replaceRoot(id, oldestId, partitionBits, rootBits);
      let count = walk(id, rootId, oldestId, this.depth, block.view, min((block.size - index) | 0, this.compareLimit));
      // A walk does not check distances. They rise from match to match, so any that are too far are the last ones.
      while (block.size > block.maxDistance && count > 0 && walkMatchDistance(count - 1, index) > block.maxDistance)
        count--;
      // With fewer than two matches, an item number is negative, which packs as 0.
      entries[entry] = packWalkMatch((count - 1) | 0, index, block);
      entries[entry | Entry.Second] = packWalkMatch((count - 2) | 0, index, block);
    }
  }
}
