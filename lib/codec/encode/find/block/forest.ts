/** A kept node is two numbers. */
export const enum Kept {
  Stamp,
  Links,
  Size,
}

const PAGE_SIZE = 1 << 16;

/**
 * The parts' trees from one block to the next, at 8 bytes a node. Each block takes the parts in order, and puts each
 * back as it is done. So they form one queue, whose emptied pages serve again at its other end.
 */
export class Forest {
  /** How many nodes each part has. */
  readonly counts: Int32Array;
  private readonly pages: Int32Array[] = [];
  private readonly spare: Int32Array[] = [];
  /** The next number to take from the first page, and the next to put in the last. */
  private first = 0;
  private last = PAGE_SIZE;

  constructor(partCount: number) {
    this.counts = new Int32Array(partCount);
  }

  /** Takes up to `count` of the oldest nodes. They are good until the next `put`. */
  take(count: number): Int32Array {
    const start = this.first;
    const end = Math.min(start + count * Kept.Size, PAGE_SIZE);
    const taken = this.pages[0].subarray(start, end);
    this.first = end % PAGE_SIZE;
    if (end === PAGE_SIZE) this.spare.push(this.pages.shift()!);
    return taken;
  }

  /** Gives room for up to `count` more nodes, which must all be filled in. */
  put(count: number): Int32Array {
    if (this.last === PAGE_SIZE) {
      this.pages.push(this.spare.pop() ?? new Int32Array(PAGE_SIZE));
      this.last = 0;
    }
    const start = this.last;
    this.last = Math.min(start + count * Kept.Size, PAGE_SIZE);
    return this.pages[this.pages.length - 1].subarray(start, this.last);
  }
}
