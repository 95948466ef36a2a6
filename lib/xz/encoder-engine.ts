import { ByteQueue } from '../codec/byte-queue.js';
import { fitDictionarySize } from '../lzma/header.js';
import { EncodingEngine } from '../polling/encoding-engine.js';
import { createBlockHeader } from './block-header.js';
import { createStreamEnd } from './block-index.js';
import { type Check, type CheckKind, CHECKS } from './check-kinds.js';
import type { EncoderSettings } from './encoder-settings.js';
import { paddingSize } from './fields.js';
import { ChunkEncoder } from './lzma2/chunk-encoder.js';
import { createStreamHeader } from './stream-ends.js';

/** Writes all of a block but its header: the chunks, the padding and the check. */
export class BlockEngine extends EncodingEngine {
  readonly checkKind: CheckKind;
  readonly chunks: ChunkEncoder;
  /** What the block's header must name. */
  dictionarySize: number;
  private readonly check: Check;

  constructor(settings: EncoderSettings) {
    const run = new ByteQueue();
    super(settings, settings.workLimit, run);
    this.chunks = new ChunkEncoder(this.lzma, run, this.output);
    this.dictionarySize = settings.dictionarySize;
    this.checkKind = CHECKS[settings.check];
    this.check = this.checkKind.create();
  }

  protected announceSize(size: number): void {
    this.dictionarySize = fitDictionarySize(this.dictionarySize, size);
  }

  protected override encodeData(count: number): number {
    const coded = super.encodeData(Math.min(count, this.chunks.room()));
    if (this.chunks.room() <= 0) this.flush();
    return coded;
  }

  protected noteData(start: number, end: number): void {
    this.check.update(this.lzma.window.view, start, end);
    this.chunks.noteData(start, end);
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
    this.output.append(new Uint8Array(paddingSize(this.chunks.size)));
    this.output.append(this.check.digest());
  }
}

/** Writes a stream with one block, or with none if there is no data. */
export class EncoderEngine extends BlockEngine {
  constructor(settings: EncoderSettings) {
    super(settings);
    this.output.append(createStreamHeader(this.checkKind));
  }

  protected override flush(): void {
    if (this.chunks.size === 0 && this.chunks.dataSize > 0) this.output.append(createBlockHeader(this.dictionarySize));
    super.flush();
  }

  protected override writeEnding(): void {
    const { checkKind, chunks, memberIn: dataSize } = this;
    if (dataSize > 0) super.writeEnding();
    const headerSize = createBlockHeader(this.dictionarySize).length;
    const record = { unpaddedSize: headerSize + chunks.size + checkKind.size, dataSize };
    this.output.append(createStreamEnd(checkKind, dataSize > 0 ? [record] : []));
  }
}
