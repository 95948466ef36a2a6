import { copyRange } from './copy.js';

/** A queue of compressed bytes, held in `bytes[start..end)`. The buffer grows as needed. */
export class ByteQueue {
  bytes = new Uint8Array(64);
  start = 0;
  end = 0;

  get length(): number {
    return this.end - this.start;
  }

  /**
   * Makes room for `count` bytes at `end`. If that takes a move, it leaves at least as many bytes spare as are queued,
   * so moves are rare.
   */
  reserve(count: number): void {
    if (this.start === this.end && this.end + count > this.bytes.length) this.start = this.end = 0;
    const { bytes, start, end } = this;
    if (end + count <= bytes.length) return;
    const wanted = 2 * (end - start) + count;
    if (wanted <= bytes.length) {
      bytes.copyWithin(0, start, end);
    } else {
      this.bytes = new Uint8Array(Math.max(wanted, 2 * bytes.length));
      this.bytes.set(bytes.subarray(start, end));
    }
    this.start = 0;
    this.end = end - start;
  }

  /** Appends a copy of `count` bytes of `source` from `offset` on, by default all of them. */
  append(source: Uint8Array, offset = 0, count = source.length - offset): void {
    this.reserve(count);
    copyRange(source, offset, this.bytes, this.end, count);
    this.end += count;
  }

  /** Returns a view of the first `count` bytes, or of all if there are fewer. */
  peek(count: number): Uint8Array {
    return this.bytes.subarray(this.start, Math.min(this.start + count, this.end));
  }
}
