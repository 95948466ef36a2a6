import { LzmaDecoder } from '../codec/decode/index.js';
import { DecoderEngine, type DecoderSettings } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import { type BlockHeader, blockHeaderSize, parseBlockHeader } from './block-header.js';
import { type IndexVerifierState, type IndexRecord, IndexVerifier } from './index-records.js';
import { type CheckKind, type CheckName, CHECKS } from './check-kinds.js';
import { FieldReader, bytesMatch, isZero, MAX_VARINT_SIZE, paddingSize } from './fields.js';
import type { FilterSetting } from '../filters/catalog.js';
import { FilteredOutput } from '../filters/filtered-output.js';
import { ChunkDecoder, ChunkResult } from './lzma2/chunk-decoder.js';
import {
  checkMagic,
  checkStreamFooter,
  parseStreamHeader,
  StreamFooter,
  StreamHeader,
} from './stream-header-footer.js';

/** A header gives no data, yet takes time: it counts as this many bytes of work. */
const HEADER_WORK = 64;
/** Stream padding comes in words of this size. */
const WORD_SIZE = 4;

/** What the next input bytes are. */
const enum XzField {
  /** After a stream, padding may come first. */
  StreamHeader,
  /** A block's header, or else the index's zero and count. */
  BlockOrIndex,
  Chunks,
  /** Padding, and the check. */
  BlockEnd,
  IndexRecords,
  /** Padding, and the CRC. */
  IndexEnd,
  StreamFooter,
}

/** Where the input ended, for each phase. */
const PARTS = [
  'a stream header',
  'a block header or the index',
  "a block's data",
  "a block's check",
  'the index',
  'the index',
  'a stream footer',
];

const NO_BLOCK: BlockHeader = { size: 0, codedSize: 0, dataSize: 0, dictionarySize: 0, filters: [] };

/** A place between two blocks, with all that a decoder needs to go on from there as if it had read the stream so far. */
export interface BlockStart {
  readonly check: CheckName;
  readonly blocks?: IndexVerifierState;
  /** The stream's bytes before it, and their data. */
  readonly position?: number;
  readonly dataPosition?: number;
}

/** What raw LZMA2 has in place of a block's header. */
export interface RawBlock {
  readonly dictionarySize: number;
  readonly filters: readonly FilterSetting[];
  /** Infinity if unknown. */
  readonly dataSize: number;
}

/** Walks through the streams and blocks of an .xz file as its bytes arrive. */
export class XzDecoderEngine extends DecoderEngine {
  /** What the index must say of each block that has been read, if anyone asks. */
  records: IndexRecord[] | undefined;
  private readonly data: FilteredOutput;
  private readonly chunks = new ChunkDecoder(this.lzma, this.input);
  private phase = XzField.StreamHeader;
  private checkKind = CHECKS.none;
  private check = this.checkKind.create();
  private readonly index = new IndexVerifier();
  private block = NO_BLOCK;
  /** What the block's chunks have taken and given so far. */
  private codedSize = 0;
  private dataSize = 0;

  constructor(
    limits: DecoderSettings,
    private readonly raw?: RawBlock,
  ) {
    const data = new FilteredOutput();
    super(limits, new LzmaDecoder(), data);
    this.data = data;
  }

  /** Makes a new decoder start within a stream. Its totals still count from 0. */
  startAt({ check, blocks, position = 0, dataPosition = 0 }: BlockStart): void {
    this.beginStream(CHECKS[check]);
    if (blocks) this.index.restore(blocks);
    this.startWithinMember(position, dataPosition);
  }

  isBetweenBlocks(): boolean {
    return this.phase === XzField.BlockOrIndex && this.input.length + this.data.unread === 0 && !this.failure;
  }

  protected isBetweenMembers(): boolean {
    return this.phase === XzField.StreamHeader;
  }

  protected canStep(): boolean {
    if (this.phase === XzField.StreamHeader)
      return this.isPaddingAt(0) || this.isHeaderDue(this.raw ? 1 : StreamHeader.Size);
    return !this.needsInput && (this.finishing || this.input.length >= this.inputNeeded());
  }

  protected mustPause(budget: number): boolean {
    return budget <= 0 || (this.phase === XzField.Chunks && this.data.room() <= 0);
  }

  protected step(budget: number): number {
    const { input, phase } = this;
    if (phase === XzField.Chunks) return this.readChunks(budget);
    if (phase === XzField.StreamHeader && this.raw) return this.startRaw(this.raw);
    if (phase === XzField.StreamHeader && this.isPaddingAt(0)) return this.skipPadding(budget);
    const size =
      phase === XzField.IndexRecords ? Math.min(this.index.recordsSize, input.length || 1, budget) : this.inputNeeded();
    const bytes = input.peek(size);
    const foreign = phase === XzField.StreamHeader && checkMagic(bytes, !this.sawMember);
    if (foreign) this.failWith(foreign);
    else if (bytes.length < size) this.needInput(PARTS[phase]);
    else this.readField(bytes);
    return HEADER_WORK + size;
  }

  protected forgetMember(): void {
    this.phase = XzField.StreamHeader;
    this.data.clear();
  }

  /** The input without which a step is sure to do nothing. For most phases, that is the size of their field. */
  private inputNeeded(): number {
    const { input } = this;
    switch (this.phase) {
      case XzField.StreamHeader:
        return StreamHeader.Size;
      case XzField.BlockOrIndex:
        if (input.length === 0) return 1;
        // The rest of the index and the footer are longer than any count, so this never waits in vain.
        return input.bytes[input.start] === 0 ? 1 + MAX_VARINT_SIZE : blockHeaderSize(input.bytes[input.start]);
      case XzField.Chunks:
        return this.chunks.inputNeeded();
      case XzField.BlockEnd:
        return paddingSize(this.codedSize) + this.checkKind.size;
      case XzField.IndexRecords:
        return 1;
      case XzField.IndexEnd:
        return this.index.endSize();
      case XzField.StreamFooter:
        return StreamFooter.Size;
    }
  }

  private isPaddingAt(offset: number): boolean {
    const { bytes, start, end } = this.input;
    const index = start + offset;
    if (!this.sawMember || this.raw || index + WORD_SIZE > end) return false;
    return (bytes[index] | bytes[index + 1] | bytes[index + 2] | bytes[index + 3]) === 0;
  }

  private skipPadding(budget: number): number {
    let size = 0;
    while (size < budget && this.isPaddingAt(size)) size += WORD_SIZE;
    this.input.start += size;
    this.earlierIn += size;
    return size;
  }

  /** Consumes the phase's field, and fails if it is wrong. */
  private readField(bytes: Uint8Array): void {
    const isIndexStart = this.phase === XzField.BlockOrIndex && bytes[0] === 0;
    const field = isIndexStart ? trimIndexStart(bytes) : bytes;
    this.consume(field.length);
    const problem =
      isIndexStart || this.phase === XzField.IndexRecords || this.phase === XzField.IndexEnd
        ? this.readIndex(field)
        : this.readFrame(field);
    if (problem) this.fail(Errno.DataError, problem);
  }

  private readFrame(field: Uint8Array): string | undefined {
    if (this.phase === XzField.StreamHeader) return this.startStream(field);
    if (this.phase === XzField.BlockOrIndex) return this.startBlock(field);
    return this.phase === XzField.BlockEnd ? this.endBlock(field) : this.endStream(field);
  }

  private startStream(header: Uint8Array): string | undefined {
    const checkKind = parseStreamHeader(header);
    if (typeof checkKind === 'string') return checkKind;
    this.beginStream(checkKind);
  }

  private startRaw(raw: RawBlock): number {
    if (this.sawMember) this.fail(Errno.HeaderError, 'trailing data after the stream');
    else this.beginBlock({ ...raw, size: 0, codedSize: Infinity });
    this.sawMember = true;
    return HEADER_WORK;
  }

  private beginStream(checkKind: CheckKind): void {
    this.sawMember = true;
    this.checkKind = checkKind;
    this.check = checkKind.create();
    this.index.reset();
    this.phase = XzField.BlockOrIndex;
  }

  private startBlock(header: Uint8Array): string | undefined {
    const block = parseBlockHeader(header);
    if (typeof block === 'string') return block;
    this.beginBlock(block);
  }

  private beginBlock(block: BlockHeader): void {
    if (!this.checkDictionaryLimit(block.dictionarySize)) return;
    this.block = block;
    this.codedSize = this.dataSize = 0;
    this.chunks.startBlock(block.dictionarySize);
    this.data.startBlock(block.filters);
    this.phase = XzField.Chunks;
  }

  private readChunks(budget: number): number {
    const { block, chunks, data, input } = this;
    const { window } = this.lzma;
    const available = Math.min(input.length, block.codedSize - this.codedSize);
    const hasWholeBlock = this.codedSize + available === block.codedSize;
    const inputStart = input.start;
    if (chunks.isInChunk()) this.useWasmIfWorthwhile();
    const progress = chunks.step(available, Math.min(budget, data.room()));
    this.memberIn += input.start - inputStart;
    this.codedSize += input.start - inputStart;

    const start = window.position - chunks.added;
    const count = Math.min(chunks.added, block.dataSize - this.dataSize);
    this.dataSize += count;
    if (count > 0 || progress === ChunkResult.Ended) {
      this.memberOut += data.append(
        window.bytes.subarray(start, start + count),
        progress === ChunkResult.Ended,
        this.check,
        this.lzma.kernel,
      );
    }

    if (count < chunks.added) this.failBlockSize('data', block.dataSize);
    else if (typeof progress === 'object') this.failWith(progress);
    else if (progress === ChunkResult.Ended) this.endChunks();
    else if (progress === ChunkResult.NeedsInput && hasWholeBlock) this.failBlockSize('compressed', block.codedSize);
    else if (progress === ChunkResult.NeedsInput) this.needInput(this.raw ? 'the data' : PARTS[XzField.Chunks]);
    return count || HEADER_WORK;
  }

  private endChunks(): void {
    const { codedSize, dataSize } = this.block;
    if (codedSize !== Infinity && codedSize !== this.codedSize) this.failBlockSize('compressed', codedSize);
    else if (dataSize !== Infinity && dataSize !== this.dataSize) this.failBlockSize('data', dataSize);
    else if (this.raw) this.endMember();
    else this.phase = XzField.BlockEnd;
  }

  private failBlockSize(kind: string, size: number): void {
    const cause = this.raw
      ? `corrupt data: its size is not the ${size} that the option size gives`
      : `corrupt block: its ${kind} size is not the ${size} that its header gives`;
    this.fail(Errno.DataError, cause);
  }

  private endBlock(field: Uint8Array): string | undefined {
    const { checkKind, codedSize, dataSize } = this;
    const checkStart = paddingSize(codedSize);
    if (!isZero(field.subarray(0, checkStart))) return 'corrupt block: nonzero padding';
    if (!bytesMatch(field, this.check.digest(), checkStart)) return `corrupt block: ${checkKind.title} mismatch`;
    const record = { unpaddedSize: this.block.size + codedSize + checkKind.size, dataSize };
    this.index.addBlock(record);
    this.records?.push(record);
    this.phase = XzField.BlockOrIndex;
  }

  private readIndex(field: Uint8Array): string | undefined {
    const { index, phase } = this;
    let problem;
    if (phase === XzField.IndexEnd) problem = index.checkEnd(field);
    else problem = phase === XzField.IndexRecords ? index.checkRecords(field) : index.checkStart(field);
    if (problem) return `corrupt index: ${problem}`;
    if (phase === XzField.IndexEnd) this.phase = XzField.StreamFooter;
    else this.phase = index.recordsSize > 0 ? XzField.IndexRecords : XzField.IndexEnd;
  }

  private endStream(footer: Uint8Array): string | undefined {
    const problem = checkStreamFooter(footer, this.checkKind, this.index.size);
    if (problem) return `corrupt stream footer: ${problem}`;
    this.endMember();
  }

  private endMember(): void {
    this.memberEnded = true;
    this.phase = XzField.StreamHeader;
  }
}

/** The index's zero and count, without what follows. */
function trimIndexStart(bytes: Uint8Array): Uint8Array {
  const fields = new FieldReader(bytes, 1);
  fields.integer();
  return bytes.subarray(0, fields.position);
}
