import { nextTick } from './timers.js';

export type WriteCallback = (error?: Error | null) => void;

/** A larger chunk outweighs the cost of its place in the queue. */
const MAX_CHUNK_SIZE = 256;
const BATCH_SIZE = 4096;

/**
 * Joins tiny writes. A Writable keeps about 200 bytes for each write that waits, so single bytes would otherwise
 * take hundreds of times their size.
 */
export class WriteBatch {
  /** How many bytes have been gathered. */
  size = 0;
  private bytes: Buffer | null = null;
  private callbacks: WriteCallback[] = [];
  private isFlushDue = false;

  constructor(private readonly write: (chunk: Buffer, callback: WriteCallback) => void) {}

  /** Takes a copy of the chunk, to be written by the next tick. Returns false, and does nothing, if it is not tiny. */
  add(chunk: Uint8Array, callback: WriteCallback | undefined): boolean {
    if (chunk.length === 0 || chunk.length > MAX_CHUNK_SIZE) return false;
    if (this.size + chunk.length > BATCH_SIZE) this.flush();
    (this.bytes ??= Buffer.allocUnsafeSlow(BATCH_SIZE)).set(chunk, this.size);
    this.size += chunk.length;
    if (callback) this.callbacks.push(callback);
    if (!this.isFlushDue) nextTick(this.flushLate);
    this.isFlushDue = true;
    return true;
  }

  /** Writes what has been gathered. This must come before any other write, to keep the order. */
  flush(): void {
    const { bytes, size, callbacks } = this;
    if (!bytes || size === 0) return;
    this.size = 0;
    this.callbacks = [];
    this.write(Buffer.from(bytes.subarray(0, size)), (error) => callbacks.forEach((callback) => callback(error)));
  }

  private readonly flushLate = (): void => {
    this.isFlushDue = false;
    this.flush();
  };
}
