/** In int32 words. */
const enum PrefaultSize {
  Page = 1 << 10,
  /** The system backs this much in the time that one byte takes to code. */
  PerWork = 1 << 7,
}

/**
 * A new array that will be written all over. The system backs each page at its first touch, so one short step
 * could stall on thousands. `touch` spreads that over steps of its own.
 */
export class Prefaulter {
  private touched = 0;

  constructor(private readonly array: Int32Array) {}

  /** Touches the next pages, whose contents must not matter. Gives the work done: 0 once all are backed. */
  touch(budget: number): number {
    const { array, touched: start } = this;
    const end = Math.min(start + budget * PrefaultSize.PerWork, array.length);
    for (; this.touched < end; this.touched += PrefaultSize.Page) array[this.touched] = 0;
    return Math.ceil((this.touched - start) / PrefaultSize.PerWork);
  }
}
