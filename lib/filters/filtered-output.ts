import { ByteQueue } from '../codec/byte-queue.js';
import { copyRange } from '../codec/copy.js';
import type { Kernel } from '../codec/kernel.js';
import type { Check } from '../checks/check.js';
import { createFilters, type FilterSetting } from './catalog.js';
import { Direction, FilterChain } from './filter.js';

/** The limit on decoded bytes waiting to be read. The last match can overshoot it, and the total still fits 64 KiB. */
const CAPACITY = 65_000;

/**
 * Passes decoded data through the block's filters and its integrity check, and buffers it until it is read. The data is
 * copied out of the dictionary, because filters must not modify the dictionary and each block resets it.
 */
export class FilteredOutput {
  /** How many bytes have passed through all the filters and can be read. */
  unread = 0;
  private readonly queue = new ByteQueue();
  private view = new DataView(this.queue.bytes.buffer);
  private chain = new FilterChain([]);

  /** Discards all buffered data. */
  clear(): void {
    this.queue.start = this.queue.end;
    this.unread = 0;
  }

  startBlock(filters: readonly FilterSetting[]): void {
    this.chain = new FilterChain(createFilters(filters, Direction.Decode));
  }

  /** Returns how many more bytes may be decoded before some must be read. */
  room(): number {
    return CAPACITY - this.unread;
  }

  /**
   * Appends a copy of the block's next decoded bytes, filters them, and adds the result to `check`. Returns how many
   * more bytes have become readable. `endsBlock` means that these are the block's last bytes.
   */
  append(source: Uint8Array, endsBlock: boolean, check?: Check, kernel: Kernel | null = null): number {
    const { queue } = this;
    const oldBytes = queue.bytes;
    queue.append(source);
    const { bytes, end } = queue;
    if (bytes !== oldBytes) this.view = new DataView(bytes.buffer);

    const convertedEnd = this.chain.convert(bytes, this.view, end - source.length, end, endsBlock);
    const start = queue.start + this.unread;
    check?.update(this.view, start, convertedEnd, kernel);
    this.unread += convertedEnd - start;
    return convertedEnd - start;
  }

  /** Copies the oldest `count` unread bytes to `buffer` and removes them. A null buffer discards them. */
  take(buffer: Uint8Array | null, offset: number, count: number): void {
    if (buffer) copyRange(this.queue.bytes, this.queue.start, buffer, offset, count);
    this.queue.start += count;
    this.unread -= count;
  }
}
