/** A queue whose `pop` returns the item with the highest priority. */
export class PriorityQueue<Item> {
  /** A binary heap: no entry has a higher priority than its parent. */
  private readonly entries: { item: Item; priority: number }[] = [];

  push(item: Item, priority: number): void {
    const { entries } = this;
    let index = entries.length;
    for (let parent; index > 0 && entries[(parent = (index - 1) >> 1)].priority < priority; index = parent) {
      entries[index] = entries[parent];
    }
    entries[index] = { item, priority };
  }

  /** Returns the item that `pop` would, and leaves it in the queue. */
  peek(): Item | undefined {
    return this.entries[0]?.item;
  }

  pop(): Item | undefined {
    const { entries } = this;
    const [top] = entries;
    const moved = entries.pop();
    if (!moved || moved === top) return moved?.item;
    let index = 0;
    for (let child = 1; child < entries.length; index = child, child = 2 * child + 1) {
      if (entries[child + 1]?.priority > entries[child].priority) child++;
      if (entries[child].priority <= moved.priority) break;
      entries[index] = entries[child];
    }
    entries[index] = moved;
    return top.item;
  }
}
