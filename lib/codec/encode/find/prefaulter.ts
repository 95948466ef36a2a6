/** Sizes in int32 words. */
const enum PrefaultSize {
  /** A memory page of 4 KiB. */
  Page = 1 << 10,
  /** The operating system maps this much memory in the time that one byte takes to code. */
  PerWork = 1 << 7,
}

/**
 * Takes the page faults of a new array ahead of its use. The operating system maps each page of memory when it is first
 * touched, so one short step that writes all over the array could stall on thousands of faults. `touch` spreads them
 * over steps of their own. It also fills the array with zeros, since in a kernel it may hold an earlier encoder's data.
 */
export class Prefaulter {
  /** The index of the next word to touch. */
  private cursor = 0;

  /** Unless `clears` is set, the array's contents do not matter, and only one word of each page is written. */
  constructor(
    private readonly array: Int32Array,
    private readonly clears = true,
  ) {}

  /** Writes to each of the next pages. Returns the work done, which is 0 once every page has been touched. */
  touch(budget: number): number {
    const { array, cursor: start } = this;
    const end = Math.min(start + budget * PrefaultSize.PerWork, array.length);
    for (; this.cursor < end; this.cursor += PrefaultSize.Page) array[this.cursor] = 0;
    if (this.clears) array.fill(0, start, this.cursor);
    return Math.ceil((this.cursor - start) / PrefaultSize.PerWork);
  }
}
