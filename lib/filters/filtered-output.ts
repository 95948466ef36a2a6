import { ByteQueue } from '../codec/byte-queue.js';
import { copyRange } from '../codec/copy.js';
import type { Kernel } from '../codec/decode/index.js';
import type { Check } from '../checks/check.js';
import { createFilters, type FilterSetting } from './catalog.js';
import { Direction, FilterChain } from './filter.js';

/** Decoded bytes that may wait to be read. With a last match, they stay within 64 KiB. */
const CAPACITY = 65_000;

/**
 * A stream's data on its way out: through the block's filters, into its check, and to the reader. It waits
 * here, not in the dictionary, which filters must not change and which each block resets.
 */
export class FilteredOutput {
  /** How many bytes are restored and may be read. */
  unread = 0;
  private readonly queue = new ByteQueue();
  private view = new DataView(this.queue.bytes.buffer);
  private chain = new FilterChain([]);

  /** Drops all data. */
  clear(): void {
    this.queue.start = this.queue.end;
    this.unread = 0;
  }

  startBlock(filters: readonly FilterSetting[]): void {
    this.chain = new FilterChain(createFilters(filters, Direction.Decode));
  }

  /** How much more may be decoded before some is read. */
  room(): number {
    return CAPACITY - this.unread;
  }

  /** Adds a copy of the block's next bytes, which may be its last. Gives how many more bytes may be read. */
  append(source: Uint8Array, endsBlock: boolean, check?: Check, kernel: Kernel | null = null): number {
    const { queue } = this;
    const storage = queue.bytes;
    queue.append(source);
    const { bytes, end } = queue;
    if (bytes !== storage) this.view = new DataView(bytes.buffer);

    const restored = this.chain.convert(bytes, this.view, end - source.length, end, endsBlock);
    const start = queue.start + this.unread;
    check?.update(this.view, start, restored, kernel);
    this.unread += restored - start;
    return restored - start;
  }

  /** Hands out the oldest `count` unread bytes, or drops them if there is no buffer. */
  take(buffer: Uint8Array | null, offset: number, count: number): void {
    if (buffer) copyRange(this.queue.bytes, this.queue.start, buffer, offset, count);
    this.queue.start += count;
    this.unread -= count;
  }
}
