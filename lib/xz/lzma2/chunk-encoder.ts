import { ByteQueue } from '../../codec/byte-queue.js';
import type { LzmaEncoder } from '../../codec/encode/index.js';
import { Chunk, chunkHeaderSize, Control } from './chunk.js';

/** A chunk ends with the first step that reaches this much data. The rest is for how far a step may overshoot. */
const FULL_DATA_SIZE = Chunk.MaxDataSize - (1 << 14);

/** Makes one block's LZMA2 chunks from runs of the codec, and stores the data of a run that did not shrink it. */
export class ChunkEncoder {
  /** The bytes that have gone to the output. */
  size = 0;
  /** The open chunk's data. */
  dataSize = 0;
  /** A copy of that, while it could be stored: a small dictionary does not keep it. */
  private readonly data = new ByteQueue();
  /** What the next LZMA chunk must reset. */
  private control = Control.LzmaWithNewDictionary;

  /** `lzma` writes to `run`. */
  constructor(
    private readonly lzma: LzmaEncoder,
    private readonly run: ByteQueue,
    private readonly output: ByteQueue,
    private readonly propertiesByte: number,
  ) {
    lzma.startRun(Chunk.MaxBodySize);
  }

  /** How much more data to ask the codec for. At 0 or less, the chunk must end. */
  room(): number {
    return FULL_DATA_SIZE - this.dataSize;
  }

  /** Takes note of the window's bytes from `start` up to `end`, which have just been coded. */
  onDataEncoded(start: number, end: number): void {
    this.dataSize += end - start;
    if (this.dataSize <= Chunk.MaxBodySize) this.data.append(this.lzma.window.bytes, start, end - start);
  }

  /** Puts out the open chunk, which must have data, and opens another. */
  endChunk(): void {
    const { data, dataSize, lzma, run } = this;
    lzma.endRun();
    const storedSize = dataSize <= Chunk.MaxBodySize ? chunkHeaderSize(Control.Stored) + dataSize : Infinity;
    if (storedSize < chunkHeaderSize(this.control) + run.length) this.putStored();
    else this.putCoded();
    data.start = data.end = run.start = run.end = this.dataSize = 0;
    lzma.startRun(Chunk.MaxBodySize);
  }

  /** Puts out the byte that follows the last chunk. */
  endBlock(): void {
    this.put([Control.End]);
  }

  private putCoded(): void {
    const { control, dataSize, run } = this;
    const properties = control >= Control.LzmaWithNewProperties ? [this.propertiesByte] : [];
    this.put([control | ((dataSize - 1) >> 16), ...sizeBytes(dataSize), ...sizeBytes(run.length), ...properties], run);
    this.control = Control.Lzma;
  }

  private putStored(): void {
    const isFirst = this.control === Control.LzmaWithNewDictionary;
    this.put([isFirst ? Control.StoredWithNewDictionary : Control.Stored, ...sizeBytes(this.dataSize)], this.data);
    // The decoder never sees the symbols that our model has just learnt from.
    this.lzma.resetModel();
    this.control =
      this.control >= Control.LzmaWithNewProperties ? Control.LzmaWithNewProperties : Control.LzmaWithNewModel;
  }

  private put(header: number[], body?: ByteQueue): void {
    this.output.append(Uint8Array.from(header));
    if (body) this.output.append(body.bytes, body.start, body.length);
    this.size += header.length + (body?.length ?? 0);
  }
}

function sizeBytes(size: number): number[] {
  return [((size - 1) >> 8) & 0xff, (size - 1) & 0xff];
}
