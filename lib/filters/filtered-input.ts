import type { LzmaEncoder } from '../codec/encode/index.js';
import type { Check } from '../checks/check.js';
import { createFilters, type FilterSetting } from './catalog.js';
import { Direction, FilterChain } from './filter.js';

/** No three filters hold back more. */
const MAX_HELD_SIZE = 3 * 16;
/** So many bytes are checked and filtered in the time that one takes to code. */
const BYTES_PER_WORK = 16;

/** A block's data on its way in. It is checked and then filtered where it lies, in the encoder's window. */
export class FilteredInput {
  /** How many of the window's last bytes have been neither checked nor filtered. Whoever adds bytes counts them here. */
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

  /** Takes in some fresh bytes, and gives the work done: 0 once nothing is due. `isLast` if no more will be added. */
  advance(budget: number, isLast: boolean): number {
    if (this.unfilteredSize === 0 && !(isLast && this.chain.heldSize > 0)) return 0;
    const { bytes, view, end } = this.lzma.window;
    const start = end - this.unfilteredSize;
    const count = Math.min(this.unfilteredSize, budget * BYTES_PER_WORK);
    this.unfilteredSize -= count;
    this.check?.update(view, start, start + count);
    this.chain.convert(bytes, view, start, start + count, isLast && this.unfilteredSize === 0);
    return Math.ceil((count + 1) / BYTES_PER_WORK);
  }
}
