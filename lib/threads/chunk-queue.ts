/** Chunks smaller than this are joined in a buffer of this size. */
const BUFFER_SIZE = 4096;

/**
 * A queue of chunks. It joins small ones, so that its memory stays proportional to the number of bytes that it holds.
 */
export class ChunkQueue {
  private readonly chunks: Uint8Array[] = [];
  /** Holds the latest small chunks, which come after all of `chunks`. */
  private buffer: Uint8Array | undefined;
  private bufferedSize = 0;

  get isEmpty(): boolean {
    return this.chunks.length + this.bufferedSize === 0;
  }

  /** Adds a chunk. It may be kept without a copy, so the caller must not change it afterwards. */
  push(chunk: Uint8Array): void {
    if (this.bufferedSize + chunk.length > BUFFER_SIZE) this.flushBuffer();
    if (chunk.length >= BUFFER_SIZE) return void this.chunks.push(chunk);
    (this.buffer ??= new Uint8Array(BUFFER_SIZE)).set(chunk, this.bufferedSize);
    this.bufferedSize += chunk.length;
  }

  /** Removes and returns the oldest chunk, or undefined if there is none. */
  shift(): Uint8Array | undefined {
    if (this.chunks.length === 0) this.flushBuffer();
    return this.chunks.shift();
  }

  /** Returns all the chunks, in order, without removing them. */
  all(): readonly Uint8Array[] {
    this.flushBuffer();
    return this.chunks;
  }

  private flushBuffer(): void {
    if (this.buffer && this.bufferedSize > 0) this.chunks.push(this.buffer.slice(0, this.bufferedSize));
    this.bufferedSize = 0;
  }
}
