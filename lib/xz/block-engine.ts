import type { Check } from '../checks/check.js';
import { ByteQueue } from '../codec/byte-queue.js';
import { fitDictionarySize } from '../lzma/header.js';
import { encodeProperties } from '../lzma/properties.js';
import { EncoderEngine } from '../polling/encoder-engine.js';
import { createBlockHeader } from './block-header.js';
import type { IndexRecord } from './index-records.js';
import { CHECKS } from './check-kinds.js';
import type { XzEncoderSettings } from './encoder-settings.js';
import { paddingSize } from './fields.js';
import { FilteredInput } from '../filters/filtered-input.js';
import { ChunkEncoder } from './lzma2/chunk-encoder.js';

/** Writes all of a block but its header: the chunks and, unless they are raw, the padding and the check. */
export class BlockEngine extends EncoderEngine {
  protected readonly chunks: ChunkEncoder;
  /** The most data that the block can have. */
  protected maxDataSize: number;
  private readonly check: Check;
  private readonly input: FilteredInput;

  constructor(protected readonly settings: XzEncoderSettings) {
    const run = new ByteQueue();
    super(settings, settings.workLimit, run);
    this.chunks = new ChunkEncoder(this.lzma, run, this.output, encodeProperties(settings.properties));
    this.maxDataSize = settings.blockSize;
    this.check = CHECKS[settings.check].create();
    this.input = new FilteredInput(this.lzma, settings.filters, this.check);
  }

  override write(buffer: Uint8Array, offset: number, size: number): number {
    const count = super.write(buffer, offset, size);
    this.input.unfilteredSize += count;
    return count;
  }

  /** The block's header. It can hold the sizes only once the block is finished. */
  createHeader(hasSizes: boolean): Uint8Array {
    const { dictionarySize, filters } = this.settings;
    const sizes = hasSizes ? { codedSize: this.chunks.size, dataSize: this.memberIn } : undefined;
    return createBlockHeader(fitDictionarySize(dictionarySize, sizes?.dataSize ?? this.maxDataSize), filters, sizes);
  }

  /** What the index must say of the finished block. */
  record(headerSize: number): IndexRecord {
    return { unpaddedSize: headerSize + this.chunks.size + CHECKS[this.settings.check].size, dataSize: this.memberIn };
  }

  /** Where there are several blocks, when each one's size is told depends on the reads, so it must change nothing. */
  protected declareSize(size: number): void {
    if (this.settings.blockSize === Infinity) this.maxDataSize = size;
  }

  protected override filterInput(budget: number): number {
    return this.input.advance(budget, this.finishing);
  }

  protected override encodeData(count: number): number {
    const coded = super.encodeData(Math.min(count, this.chunks.room()));
    if (this.chunks.room() <= 0) this.flush();
    return coded;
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
