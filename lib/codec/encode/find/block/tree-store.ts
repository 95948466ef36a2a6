/** A kept node is two numbers. */
export const enum StoredNode {
  Position,
  Links,
  Size,
}

const PAGE_SIZE = 1 << 16;

/**
 * The parts' trees from one block to the next, at 8 bytes a node. Each block takes the parts in order, and puts each
 * back as it is done. So they form one queue, whose emptied pages serve again at its other end.
 */
export class TreeStore {
  /** How many nodes each part has. */
  readonly counts: Int32Array;
  /** Where the nodes of the latest call lie. A view of them would be garbage, and much of it. */
  page: Int32Array = new Int32Array(0);
  start = 0;
  private readonly pages: Int32Array[] = [];
  private readonly spare: Int32Array[] = [];
  /** The next number to take from the first page, and the next to put in the last. */
  private first = 0;
  private last = PAGE_SIZE;

  constructor(partitionCount: number) {
    this.counts = new Int32Array(partitionCount);
  }

  /** Takes up to `count` of the oldest nodes, and gives how many. They are good until the next call. */
  startTaking(count: number): number {
    this.page = this.pages[0];
    this.start = this.first;
    const end = Math.min(this.start + count * StoredNode.Size, PAGE_SIZE);
    this.first = end % PAGE_SIZE;
    if (end === PAGE_SIZE) this.spare.push(this.pages.shift()!);
    return (end - this.start) / StoredNode.Size;
  }

  /** Makes room for up to `count` more nodes, and gives for how many. They must all be filled in. */
  startPutting(count: number): number {
    if (this.last === PAGE_SIZE) {
      this.pages.push(this.spare.pop() ?? new Int32Array(PAGE_SIZE));
      this.last = 0;
    }
    this.page = this.pages[this.pages.length - 1];
    this.start = this.last;
    this.last = Math.min(this.start + count * StoredNode.Size, PAGE_SIZE);
    return (this.last - this.start) / StoredNode.Size;
  }
}
