import type { LzmaEncoder } from '../codec/encode/index.js';
import type { Check } from '../checks/check.js';
import { createFilters, type FilterSetting } from './catalog.js';
import { Direction, FilterChain } from './filter.js';

/** The most bytes that a chain can hold back: it has up to three filters, and each holds back fewer than 16. */
const MAX_HELD_SIZE = 3 * 16;
/** Checksumming and filtering this many bytes takes about as long as encoding one, so it counts as one unit of work. */
const BYTES_PER_WORK = 16;

/** Adds a block's input to the integrity check and then filters it, in place in the encoder's window. */
export class FilteredInput {
  /**
   * How many bytes at the end of the window have been neither checksummed nor filtered. Code that appends to the window
   * must add to this count.
   */
  unfilteredSize = 0;
  private readonly chain: FilterChain;

  constructor(
    private readonly lzma: LzmaEncoder,
    filters: readonly FilterSetting[],
    private readonly check?: Check,
  ) {
    this.chain = new FilterChain(createFilters(filters, Direction.Encode));
    lzma.filterMargin = filters.length > 0 ? MAX_HELD_SIZE : 0;
  }

  /**
   * Checksums and filters as many new bytes as `budget` allows. Returns the work done, which is 0 only if there was
   * nothing to do. `isLast` means that no more input will be appended.
   */
  advance(budget: number, isLast: boolean): number {
    if (this.unfilteredSize === 0 && !(isLast && this.chain.heldSize > 0)) return 0;
    const { bytes, view, end } = this.lzma.window;
    const start = end - this.unfilteredSize;
    const count = Math.min(this.unfilteredSize, budget * BYTES_PER_WORK);
    this.unfilteredSize -= count;
    this.check?.update(view, start, start + count, this.lzma.kernel);
    this.chain.convert(bytes, view, start, start + count, isLast && this.unfilteredSize === 0);
    // The added 1 keeps the result above 0 for a call that only releases the held-back bytes.
    return Math.ceil((count + 1) / BYTES_PER_WORK);
  }
}
