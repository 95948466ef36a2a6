import type { ByteQueue } from '../codec/byte-queue.js';
import { LongInputEncoder, type LzmaSettings } from '../codec/encode/index.js';
import type { Check } from '../checks/check.js';
import { EncoderEngine } from '../polling/encoder-engine.js';
import type { ReadLimits } from '../polling/read-budget.js';
import { createFilters, type FilterSetting } from './catalog.js';
import { Direction, FilterChain } from './filter.js';

/** The most bytes that a chain can hold back: it has up to three filters, and each holds back fewer than 16. */
const MAX_HELD_SIZE = 3 * 16;
/** Checksumming and filtering this many bytes takes about as long as encoding one, so it counts as one unit of work. */
const BYTES_PER_WORK = 16;

/** The base class of the .lzma and .xz encoder engines. It checksums and then filters the input, in the window. */
export abstract class FilteringEngine extends EncoderEngine {
  /** How many bytes at the end of the window have been neither checksummed nor filtered. */
  private unfilteredSize = 0;
  private readonly chain: FilterChain;
  /** The integrity check of the unfiltered data, if the format has one. */
  protected readonly check?: Check;

  constructor(settings: LzmaSettings & ReadLimits & { filters: readonly FilterSetting[] }, codecOutput?: ByteQueue) {
    super(settings, LongInputEncoder, codecOutput);
    this.chain = new FilterChain(createFilters(settings.filters, Direction.Encode));
    this.lzma.filterMargin = settings.filters.length > 0 ? MAX_HELD_SIZE : 0;
  }

  override write(buffer: Uint8Array, offset: number, size: number): number {
    const count = super.write(buffer, offset, size);
    // With neither a check nor a filter, there is nothing to do to the input.
    if (this.check || this.lzma.filterMargin > 0) this.unfilteredSize += count;
    return count;
  }

  /** Checksums and filters as many new bytes as `budget` allows. Returns the work done, or 0 if there was none. */
  protected override filterInput(budget: number): number {
    const isLast = this.finishing;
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
