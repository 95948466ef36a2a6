import { nextTick } from './timers.js';

export type WriteCallback = (error?: Error | null) => void;

/**
 * The largest chunk that is joined with others. A larger one outweighs the overhead of its entry in the write queue.
 */
export const MAX_JOINED_SIZE = 256;
const BATCH_SIZE = 4096;

/**
 * Joins tiny writes. A Writable uses about 200 bytes for each queued write, so writes of single bytes would otherwise
 * take hundreds of times their size in memory.
 */
export class WriteBatch {
  /** How many bytes are in the batch. */
  size = 0;
  private bytes: Buffer | null = null;
  private callbacks: WriteCallback[] = [];

  constructor(private readonly write: (chunk: Buffer, callback: WriteCallback) => void) {}

  /**
   * Copies the chunk into the batch, which is written by the next tick, and returns true. Returns false, and does
   * nothing, if the chunk is empty or too large.
   */
  add(chunk: Uint8Array, callback: WriteCallback | undefined): boolean {
    if (chunk.length === 0 || chunk.length > MAX_JOINED_SIZE) return false;
    if (this.size + chunk.length > BATCH_SIZE) this.flush();
    if (this.size === 0) nextTick(() => this.flush());
    (this.bytes ??= Buffer.allocUnsafeSlow(BATCH_SIZE)).set(chunk, this.size);
    this.size += chunk.length;
    if (callback) this.callbacks.push(callback);
    return true;
  }

  /** Returns a view of the bytes in the batch. */
  peek(): Uint8Array {
    return this.bytes?.subarray(0, this.size) ?? Buffer.alloc(0);
  }

  /** Writes the batch. It must be called before any other write to the stream, to keep the data in order. */
  flush(): void {
    const { bytes, size, callbacks } = this;
    if (!bytes || size === 0) return;
    this.size = 0;
    this.callbacks = [];
    this.write(Buffer.from(bytes.subarray(0, size)), (error) => callbacks.forEach((callback) => callback(error)));
  }
}
