import { ByteQueue } from '../../codec/byte-queue.js';
import type { LzmaEncoder } from '../../codec/encode/index.js';
import { Chunk, chunkHeaderSize, Control } from './chunk.js';

/**
 * A chunk ends after the first step that brings it to this many uncompressed bytes. The margin below the format's limit
 * allows for that step to overshoot.
 */
const FULL_DATA_SIZE = Chunk.MaxDataSize - (1 << 14);

/**
 * Writes one block's LZMA2 chunks. Each run of the range coder becomes an LZMA chunk, unless a stored chunk of the same
 * data would be smaller.
 */
export class ChunkEncoder {
  /** How many bytes have been written to the output. */
  size = 0;
  /** The uncompressed size of the current chunk. */
  dataSize = 0;
  /**
   * A copy of the current chunk's data, kept while it could still fit a stored chunk. With a small dictionary, the
   * window may no longer hold that data when the chunk ends.
   */
  private readonly uncompressed = new ByteQueue();
  /** The control byte of the next LZMA chunk, which says what that chunk resets. */
  private nextControl = Control.LzmaWithNewDictionary;

  /** `runOutput` must be the queue that `lzma` writes to. Finished chunks are appended to `output`. */
  constructor(
    private readonly lzma: LzmaEncoder,
    private readonly runOutput: ByteQueue,
    private readonly output: ByteQueue,
    private readonly propertiesByte: number,
  ) {
    lzma.startRun(Chunk.MaxBodySize);
  }

  /** Returns how many more bytes may be encoded into the current chunk. At 0 or less, the chunk must end. */
  room(): number {
    return FULL_DATA_SIZE - this.dataSize;
  }

  /** Adds the window's bytes from `start` up to `end`, which have just been encoded, to the current chunk. */
  onDataEncoded(start: number, end: number): void {
    this.dataSize += end - start;
    if (this.dataSize <= Chunk.MaxBodySize) this.uncompressed.append(this.lzma.window.bytes, start, end - start);
  }

  /** Writes the current chunk, which must not be empty, and starts the next. */
  endChunk(): void {
    const { uncompressed, dataSize, lzma, runOutput } = this;
    lzma.endRun();
    const storedSize = dataSize <= Chunk.MaxBodySize ? chunkHeaderSize(Control.Stored) + dataSize : Infinity;
    if (storedSize < chunkHeaderSize(this.nextControl) + runOutput.length) this.writeStoredChunk();
    else this.writeLzmaChunk();
    uncompressed.start = uncompressed.end = runOutput.start = runOutput.end = this.dataSize = 0;
    lzma.startRun(Chunk.MaxBodySize);
  }

  /** Writes the end byte that follows the last chunk. */
  endBlock(): void {
    this.write([Control.End]);
  }

  private writeLzmaChunk(): void {
    const { nextControl, dataSize, runOutput } = this;
    const properties = nextControl >= Control.LzmaWithNewProperties ? [this.propertiesByte] : [];
    const control = nextControl | ((dataSize - 1) >> 16);
    this.write([control, ...encodeSize(dataSize), ...encodeSize(runOutput.length), ...properties], runOutput);
    this.nextControl = Control.Lzma;
  }

  private writeStoredChunk(): void {
    const isFirst = this.nextControl === Control.LzmaWithNewDictionary;
    const control = isFirst ? Control.StoredWithNewDictionary : Control.Stored;
    this.write([control, ...encodeSize(this.dataSize)], this.uncompressed);
    // The decoder never sees the discarded symbols that the model has adapted to, so both sides must reset the model.
    // If the properties have not been sent yet, the next LZMA chunk must also carry them.
    this.lzma.resetModel();
    this.nextControl =
      this.nextControl >= Control.LzmaWithNewProperties ? Control.LzmaWithNewProperties : Control.LzmaWithNewModel;
  }

  private write(header: number[], body?: ByteQueue): void {
    this.output.append(Uint8Array.from(header));
    if (body) this.output.append(body.bytes, body.start, body.length);
    this.size += header.length + (body?.length ?? 0);
  }
}

/** Returns the low 16 bits of `size - 1`, big-endian. */
function encodeSize(size: number): number[] {
  return [((size - 1) >> 8) & 0xff, (size - 1) & 0xff];
}
