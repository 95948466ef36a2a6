import { ByteQueue } from '../../codec/byte-queue.js';
import { copyRange } from '../../codec/copy.js';
import type { Kernel } from '../../codec/decode/index.js';
import type { Check } from '../check-kinds.js';
import { type Filter, FilterChain } from './filter.js';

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

  startBlock(filters: Filter[]): void {
    this.chain = new FilterChain(filters);
  }

  /** Adds a copy of the block's next bytes, which may be its last. Gives how many more bytes may be read. */
  append(source: Uint8Array, check: Check, endsBlock: boolean, kernel: Kernel | null = null): number {
    const { queue } = this;
    const storage = queue.bytes;
    queue.append(source);
    const { bytes, end } = queue;
    if (bytes !== storage) this.view = new DataView(bytes.buffer);

    const restored = this.chain.convert(bytes, this.view, end - source.length, end, endsBlock);
    const start = queue.start + this.unread;
    check.update(this.view, start, restored, kernel);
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
