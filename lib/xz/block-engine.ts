import type { Check } from '../checks/check.js';
import { ByteQueue } from '../codec/byte-queue.js';
import { fitDictionarySize } from '../lzma/header.js';
import { encodeProperties } from '../lzma/properties.js';
import { createBlockHeader } from './block-header.js';
import type { IndexRecord } from './index-records.js';
import type { XzEncoderSettings } from './encoder-settings.js';
import { paddingSize } from './fields.js';
import { FilteringEngine } from '../filters/filtering-engine.js';
import { ChunkEncoder } from './lzma2/chunk-encoder.js';

/**
 * Writes everything in an .xz block except its header: the LZMA2 chunks, the padding and the check. For raw LZMA2 it
 * writes only the chunks.
 */
export class BlockEngine extends FilteringEngine {
  protected readonly chunks: ChunkEncoder;
  /** An upper bound on the block's uncompressed size. It limits the dictionary size that the header declares. */
  protected maxDataSize: number;
  protected override readonly check: Check;

  constructor(protected readonly settings: XzEncoderSettings) {
    const runOutput = new ByteQueue();
    super(settings, runOutput);
    this.chunks = new ChunkEncoder(this.lzma, runOutput, this.output, encodeProperties(settings.properties));
    this.maxDataSize = settings.blockSize;
    this.check = settings.check.create();
  }

  /** Returns the block's header. `hasSizes` includes the block's sizes in it, which requires a finished block. */
  createHeader(hasSizes: boolean): Uint8Array {
    const { dictionarySize, filters } = this.settings;
    const sizes = hasSizes ? { compressedSize: this.chunks.size, dataSize: this.memberIn } : undefined;
    return createBlockHeader(fitDictionarySize(dictionarySize, sizes?.dataSize ?? this.maxDataSize), filters, sizes);
  }

  /** Returns the index record of the finished block. */
  createIndexRecord(headerSize: number): IndexRecord {
    return { unpaddedSize: headerSize + this.chunks.size + this.settings.check.size, dataSize: this.memberIn };
  }

  /**
   * Records the block's size, so that its header can declare a smaller dictionary. With several blocks the size is
   * ignored: whether this is called for a block then depends on the timing of the reads, and the output must not.
   */
  protected declareSize(size: number): void {
    if (this.settings.blockSize === Infinity) this.maxDataSize = size;
  }

  protected override encodeData(count: number): number {
    const work = super.encodeData(Math.min(count, this.chunks.room()));
    if (this.chunks.room() <= 0) this.flush();
    return work;
  }

  protected onDataEncoded(start: number, end: number): void {
    this.chunks.onDataEncoded(start, end);
  }

  protected handleFullRun(): void {
    this.flush();
  }

  protected flush(): void {
    if (this.chunks.dataSize > 0) this.chunks.endChunk();
  }

  protected writeEnding(): void {
    this.flush();
    this.chunks.endBlock();
    if (this.settings.raw) return;
    this.output.append(new Uint8Array(paddingSize(this.chunks.size)));
    this.output.append(this.check.digest());
  }
}
