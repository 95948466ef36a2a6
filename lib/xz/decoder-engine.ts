import { LzmaDecoder } from '../codec/decode/index.js';
import { DecoderEngine, type DecoderSettings } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import { type BlockHeader, blockHeaderSize, parseBlockHeader } from './block-header.js';
import { type IndexVerifierState, type IndexRecord, IndexVerifier } from './index-records.js';
import { type CheckKind, type CheckName, CHECKS } from './check-kinds.js';
import { bytesMatch, isZero, MAX_VARINT_SIZE, paddingSize, readUint32, WORD_SIZE } from './fields.js';
import { FilteredOutput } from '../filters/filtered-output.js';
import { ChunkDecoder, ChunkResult } from './lzma2/chunk-decoder.js';
import {
  checkMagic,
  checkStreamFooter,
  parseStreamHeader,
  StreamFooter,
  StreamHeader,
} from './stream-header-footer.js';

/** The work charged for a step that produces no data but still takes time, such as parsing a header. */
const HEADER_WORK = 64;

/** The part of the file that the next input bytes belong to. */
const enum XzField {
  /** A stream header. After the first stream, stream padding may precede it. */
  StreamHeader,
  /** A block header, or the start of the index: its zero indicator byte and its record count. */
  BlockOrIndex,
  Chunks,
  /** The block padding and the check. */
  BlockEnd,
  IndexRecords,
  /** The index padding and the index's CRC-32. */
  IndexEnd,
  StreamFooter,
}

/** For each `XzField`, its name in the error message for input that ends there. */
const FIELD_NAMES = [
  'a stream header',
  'a block header or the index',
  "a block's data",
  "a block's check",
  'the index',
  'the index',
  'a stream footer',
];

const NO_BLOCK: BlockHeader = { size: 0, compressedSize: 0, dataSize: 0, dictionarySize: 0, filters: [] };

/**
 * A position between two blocks, with all the state that a decoder needs to continue from there as if it had read the
 * stream from its start.
 */
export interface BlockStart {
  readonly check: CheckName;
  /** A summary of the earlier blocks, against which the stream's index is verified. */
  readonly indexState?: IndexVerifierState;
  /** How many compressed and uncompressed bytes of the stream precede this position. */
  readonly position?: number;
  readonly dataPosition?: number;
}

/** Decodes the streams and blocks of an .xz file, or raw LZMA2, as the bytes arrive. */
export class XzDecoderEngine extends DecoderEngine {
  /** If this is set, the index record of each decoded block is appended to it. */
  private records: IndexRecord[] | undefined;
  private readonly filtered: FilteredOutput;
  private readonly chunks = new ChunkDecoder(this.lzma, this.input);
  private nextField = XzField.StreamHeader;
  private checkKind = CHECKS.none;
  private check = this.checkKind.create();
  private readonly indexVerifier = new IndexVerifier();
  private block = NO_BLOCK;
  /** The compressed bytes consumed and the uncompressed bytes produced so far in the current block. */
  private compressedSize = 0;
  private dataSize = 0;

  /** Raw LZMA2 is a single block with no header, so `raw` supplies the values that one would hold. */
  constructor(
    settings: DecoderSettings,
    private readonly raw?: BlockHeader,
  ) {
    const filtered = new FilteredOutput();
    super(settings, new LzmaDecoder(), filtered);
    this.filtered = filtered;
  }

  /** Makes a new decoder start between two blocks of a stream. Its totals still count from 0. */
  startAt({ check, indexState, position = 0, dataPosition = 0 }: BlockStart, records?: IndexRecord[]): void {
    this.records = records;
    this.beginStream(CHECKS[check]);
    if (indexState) this.indexVerifier.restore(indexState);
    this.startWithinMember(position, dataPosition);
  }

  /** Returns whether the decoder is at a block boundary with nothing buffered, so that another could take over. */
  isBetweenBlocks(): boolean {
    return this.nextField === XzField.BlockOrIndex && this.input.length + this.filtered.unread === 0 && !this.failure;
  }

  protected isBetweenMembers(): boolean {
    return this.nextField === XzField.StreamHeader;
  }

  protected canStep(): boolean {
    if (this.nextField === XzField.StreamHeader)
      return this.isPaddingAt(0) || this.canCheckHeader(this.raw ? 1 : StreamHeader.Size);
    return !this.needsInput && (this.finishing || this.input.length >= this.inputNeeded());
  }

  protected mustPause(budget: number): boolean {
    return budget <= 0 || (this.nextField === XzField.Chunks && this.filtered.room() <= 0);
  }

  protected step(budget: number): number {
    const { input, nextField } = this;
    if (nextField === XzField.Chunks) return this.readChunks(budget);
    if (nextField === XzField.StreamHeader && this.raw) return this.startRaw(this.raw);
    if (nextField === XzField.StreamHeader && this.isPaddingAt(0)) return this.skipPadding(budget);
    // Index records are checked in whatever amounts arrive. Every other field is read only once it is complete.
    let size = this.inputNeeded();
    if (nextField === XzField.IndexRecords) size = Math.min(this.indexVerifier.recordsSize, input.length || 1, budget);
    const bytes = input.peek(size);
    const magicFailure = nextField === XzField.StreamHeader && checkMagic(bytes, !this.sawMember);
    if (magicFailure) this.failWith(magicFailure);
    else if (bytes.length < size) this.waitOrFail(FIELD_NAMES[nextField]);
    else this.failIfCorrupt(this.readField(bytes));
    return HEADER_WORK + size;
  }

  protected resetMemberState(): void {
    this.nextField = XzField.StreamHeader;
    this.filtered.clear();
  }

  /** Returns how many input bytes the next step needs to make any progress. For most fields, that is their size. */
  private inputNeeded(): number {
    const { input } = this;
    switch (this.nextField) {
      case XzField.StreamHeader:
        return StreamHeader.Size;
      case XzField.BlockOrIndex:
        if (input.length === 0) return 1;
        // A zero begins the index. The count may be shorter than the longest varint, but the rest of the index and the
        // footer make up the difference, so a valid stream always has this many bytes.
        return input.bytes[input.start] === 0 ? 1 + MAX_VARINT_SIZE : blockHeaderSize(input.bytes[input.start]);
      case XzField.Chunks:
        return this.chunks.inputNeeded();
      case XzField.BlockEnd:
        return paddingSize(this.compressedSize) + this.checkKind.size;
      case XzField.IndexRecords:
        return 1;
      case XzField.IndexEnd:
        return this.indexVerifier.endSize();
      case XzField.StreamFooter:
        return StreamFooter.Size;
    }
  }

  /** Returns whether there is a whole word of stream padding at `offset` in the buffered input. */
  private isPaddingAt(offset: number): boolean {
    const { bytes, start, end } = this.input;
    const index = start + offset;
    if (!this.sawMember || this.raw || index + WORD_SIZE > end) return false;
    return readUint32(bytes, index) === 0;
  }

  /** Skips up to about `budget` bytes of stream padding, and returns how many. They count in no member's size. */
  private skipPadding(budget: number): number {
    let size = 0;
    while (size < budget && this.isPaddingAt(size)) size += WORD_SIZE;
    this.input.start += size;
    this.previousMembersIn += size;
    return size;
  }

  private failIfCorrupt(problem: string | undefined): void {
    if (problem) this.fail(Errno.DataError, problem);
  }

  /** Consumes the next field. It returns an error message if that is invalid, as do the methods for each field. */
  private readField(field: Uint8Array): string | undefined {
    const { indexVerifier, nextField } = this;
    if (nextField === XzField.BlockOrIndex && field[0] === 0) {
      const problem = indexVerifier.checkStart(field);
      this.consume(indexVerifier.size);
      return this.advanceInIndex(problem);
    }
    this.consume(field.length);
    if (nextField === XzField.StreamHeader) return this.readStreamHeader(field);
    if (nextField === XzField.BlockOrIndex) return this.readBlockHeader(field);
    if (nextField === XzField.BlockEnd) return this.readBlockEnd(field);
    if (nextField === XzField.IndexRecords) return this.advanceInIndex(indexVerifier.checkRecords(field));
    if (nextField === XzField.IndexEnd) return this.advanceInIndex(indexVerifier.checkEnd(field));
    return this.readStreamFooter(field);
  }

  private readStreamHeader(header: Uint8Array): string | undefined {
    const checkKind = parseStreamHeader(header);
    if (typeof checkKind === 'string') return checkKind;
    this.beginStream(checkKind);
  }

  /** Starts the only block of raw LZMA2, or fails if that has already been decoded. Returns the work done. */
  private startRaw(raw: BlockHeader): number {
    if (this.sawMember) this.fail(Errno.HeaderError, 'trailing data after the stream');
    else this.beginBlock(raw);
    this.sawMember = true;
    return HEADER_WORK;
  }

  private beginStream(checkKind: CheckKind): void {
    this.sawMember = true;
    this.checkKind = checkKind;
    this.check = checkKind.create();
    this.indexVerifier.reset();
    this.nextField = XzField.BlockOrIndex;
  }

  private readBlockHeader(header: Uint8Array): string | undefined {
    const block = parseBlockHeader(header);
    if (typeof block === 'string') return block;
    this.beginBlock(block);
  }

  private beginBlock(block: BlockHeader): void {
    if (!this.checkDictionaryLimit(block.dictionarySize)) return;
    this.block = block;
    this.compressedSize = this.dataSize = 0;
    this.chunks.startBlock(block.dictionarySize);
    this.filtered.startBlock(block.filters);
    this.nextField = XzField.Chunks;
  }

  /** Takes one step through the block's LZMA2 chunks, and outputs what it decodes. Returns the work done. */
  private readChunks(budget: number): number {
    const { block, chunks, filtered, input } = this;
    const { window } = this.lzma;
    const available = Math.min(input.length, block.compressedSize - this.compressedSize);
    const hasWholeBlock = this.compressedSize + available === block.compressedSize;
    const inputStart = input.start;
    if (chunks.isInChunk()) this.useWasmIfWorthwhile();
    const result = chunks.step(available, Math.min(budget, filtered.room()));
    this.memberIn += input.start - inputStart;
    this.compressedSize += input.start - inputStart;

    const start = window.position - chunks.addedSize;
    // Data beyond the block's declared size is not output. It causes a failure below.
    const count = Math.min(chunks.addedSize, block.dataSize - this.dataSize);
    this.dataSize += count;
    const data = window.bytes.subarray(start, start + count);
    const endsBlock = result === ChunkResult.Ended;
    if (count > 0 || endsBlock) this.memberOut += filtered.append(data, endsBlock, this.check, this.lzma.kernel);

    if (count < chunks.addedSize) this.failBlockSize('data', block.dataSize);
    else if (typeof result === 'object') this.failWith(result);
    else if (endsBlock) this.endChunks();
    else if (result === ChunkResult.NeedsInput && hasWholeBlock) this.failBlockSize('compressed', block.compressedSize);
    else if (result === ChunkResult.NeedsInput) this.waitOrFail(this.raw ? 'the data' : FIELD_NAMES[XzField.Chunks]);
    return count || HEADER_WORK;
  }

  private endChunks(): void {
    const { compressedSize, dataSize } = this.block;
    if (compressedSize !== Infinity && compressedSize !== this.compressedSize)
      this.failBlockSize('compressed', compressedSize);
    else if (dataSize !== Infinity && dataSize !== this.dataSize) this.failBlockSize('data', dataSize);
    else if (this.raw) this.endMember();
    else this.nextField = XzField.BlockEnd;
  }

  private failBlockSize(kind: string, size: number): void {
    const cause = this.raw
      ? `corrupt data: its size is not the ${size} that the option size gives`
      : `corrupt block: its ${kind} size is not the ${size} that its header gives`;
    this.fail(Errno.DataError, cause);
  }

  private readBlockEnd(field: Uint8Array): string | undefined {
    const { checkKind, compressedSize, dataSize } = this;
    const checkStart = paddingSize(compressedSize);
    if (!isZero(field.subarray(0, checkStart))) return 'corrupt block: nonzero padding';
    if (!bytesMatch(field, this.check.digest(), checkStart)) return `corrupt block: ${checkKind.title} mismatch`;
    const record = { unpaddedSize: this.block.size + compressedSize + checkKind.size, dataSize };
    this.indexVerifier.addBlock(record);
    this.records?.push(record);
    this.nextField = XzField.BlockOrIndex;
  }

  /** Moves past a part of the index, unless the verifier has found a `problem` in it. */
  private advanceInIndex(problem: string | undefined): string | undefined {
    if (problem) return `corrupt index: ${problem}`;
    if (this.nextField === XzField.IndexEnd) this.nextField = XzField.StreamFooter;
    else this.nextField = this.indexVerifier.recordsSize > 0 ? XzField.IndexRecords : XzField.IndexEnd;
  }

  private readStreamFooter(footer: Uint8Array): string | undefined {
    const problem = checkStreamFooter(footer, this.checkKind, this.indexVerifier.size);
    if (problem) return `corrupt stream footer: ${problem}`;
    this.endMember();
  }

  private endMember(): void {
    this.memberEnded = true;
    this.nextField = XzField.StreamHeader;
  }
}
