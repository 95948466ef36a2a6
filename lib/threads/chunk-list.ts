/** Chunks under this size are gathered in blocks of it. */
const BLOCK_SIZE = 4096;

/** A queue of bytes whose memory follows their size, however small the chunks that they come in. */
export class ChunkList {
  private readonly chunks: Uint8Array[] = [];
  /** The latest small chunks, which come after all of `chunks`. */
  private block: Uint8Array | undefined;
  private blockSize = 0;

  get isEmpty(): boolean {
    return this.chunks.length + this.blockSize === 0;
  }

  /** Adds a chunk, which must not change from now on. */
  push(chunk: Uint8Array): void {
    if (this.blockSize + chunk.length > BLOCK_SIZE) this.closeBlock();
    if (chunk.length >= BLOCK_SIZE) return void this.chunks.push(chunk);
    (this.block ??= new Uint8Array(BLOCK_SIZE)).set(chunk, this.blockSize);
    this.blockSize += chunk.length;
  }

  /** Removes and returns the oldest bytes. */
  shift(): Uint8Array | undefined {
    if (this.chunks.length === 0) this.closeBlock();
    return this.chunks.shift();
  }

  /** Returns all the bytes, in order, and keeps them. */
  all(): readonly Uint8Array[] {
    this.closeBlock();
    return this.chunks;
  }

  private closeBlock(): void {
    if (this.block && this.blockSize > 0) this.chunks.push(this.block.slice(0, this.blockSize));
    this.blockSize = 0;
  }
}
