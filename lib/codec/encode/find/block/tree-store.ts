import type { Backend } from '../../../encoder-backend.js';

/** The layout of a stored node: its absolute position, and its two links as `packLinks` returns them. */
export const enum StoredNode {
  Position,
  Links,
  Size,
}

/** The size of a page in int32 words. */
const PAGE_SIZE = 1 << 16;

/**
 * Keeps the partitions' trees from one block to the next, at 8 bytes for each node. Each block reads the partitions in
 * order, and writes each one back when it is done with it. So all the nodes form one queue, and a page that has been
 * read at its front is reused at its back.
 */
export class TreeStore {
  /** How many nodes are stored for each partition. */
  readonly counts: Int32Array;
  /**
   * The page, and the index in it, of the nodes that the latest `startRead` or `startWrite` selected. Returning a
   * subarray from each call instead would create a lot of garbage.
   */
  page: Int32Array = new Int32Array(0);
  start = 0;
  private readonly pages: Int32Array[] = [];
  private readonly freePages: Int32Array[] = [];
  /** The next index to read in the first page, and the next to write in the last page. */
  private readIndex = 0;
  private writeIndex = PAGE_SIZE;

  constructor(
    private readonly backend: Backend,
    partitionCount: number,
  ) {
    this.counts = new Int32Array(partitionCount);
  }

  /**
   * Removes up to `count` nodes from the front of the queue, and returns how many. They can be read at `page[start]`
   * until the next call of either method.
   */
  startRead(count: number): number {
    this.page = this.pages[0];
    this.start = this.readIndex;
    const end = Math.min(this.start + count * StoredNode.Size, PAGE_SIZE);
    this.readIndex = end % PAGE_SIZE;
    if (end === PAGE_SIZE) this.freePages.push(this.pages.shift()!);
    return (end - this.start) / StoredNode.Size;
  }

  /**
   * Adds up to `count` nodes to the back of the queue, and returns how many. The caller must write all of them, at
   * `page[start]`.
   */
  startWrite(count: number): number {
    if (this.writeIndex === PAGE_SIZE) {
      this.pages.push(this.freePages.pop() ?? this.backend.place?.(Int32Array, PAGE_SIZE) ?? new Int32Array(PAGE_SIZE));
      this.writeIndex = 0;
    }
    this.page = this.pages[this.pages.length - 1];
    this.start = this.writeIndex;
    this.writeIndex = Math.min(this.start + count * StoredNode.Size, PAGE_SIZE);
    return (this.writeIndex - this.start) / StoredNode.Size;
  }
}
