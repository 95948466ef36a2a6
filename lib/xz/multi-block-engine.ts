import type { Failure } from '../polling/failure.js';
import type { Engine } from '../polling/polling-coder.js';
import { hasReadLimit } from '../polling/read-budget.js';
import { BlockEngine } from './block-engine.js';
import { createStreamEnd, type IndexRecord } from './index-records.js';
import type { XzEncoderSettings } from './encoder-settings.js';
import { createStreamHeader } from './stream-header-footer.js';

/** The most bytes that one step reads from the block's engine. */
const READ_SIZE = 1 << 16;
/** Once a block has buffered more output than this, its header is written without the sizes. */
const MAX_BUFFERED_SIZE = 32 << 20;

/** Shared by all instances, since its contents are copied out straight after each read. */
let readBuffer: Uint8Array | undefined;

/**
 * Writes an .xz stream in blocks of `blockSize` uncompressed bytes, each encoded by a new `BlockEngine`. A block's
 * output is buffered until the block ends, so that its header can hold its sizes. After a flush, or if the buffer grows
 * too large, the header is written without them.
 */
export class MultiBlockEngine implements Engine {
  failure: Failure | null = null;
  finishing = false;
  private block!: BlockEngine;
  /** How many bytes have been written to the current block. */
  private blockIn = 0;
  /** Whether encoding is put off until the block has all its input, so that it can use the whole-input search. */
  private isFilling = false;
  /** The current block's output, for as long as its header has not been written. */
  private buffered: Uint8Array[] = [];
  private bufferedSize = 0;
  /** The size of the current block's header, or 0 until that has been written. */
  private headerSize = 0;
  private readonly records: IndexRecord[] = [];
  /** The output that is ready for `read`. */
  private readonly output: Uint8Array[] = [];
  /** The uncompressed size of all finished blocks. */
  private earlierIn = 0;
  private totalOut = 0;
  private isFlushing = false;
  private hasEnded = false;

  constructor(private readonly settings: XzEncoderSettings) {
    this.appendOutput(createStreamHeader(settings.check));
    this.startBlock();
  }

  writeSize(): number {
    if (this.finishing || this.isFlushing) return 0;
    return Math.min(this.block.writeSize(), this.settings.blockSize - this.blockIn);
  }

  write(buffer: Uint8Array, offset: number, size: number): number {
    const count = this.block.write(buffer, offset, Math.min(size, this.writeSize()));
    this.blockIn += count;
    if (this.blockIn === this.settings.blockSize) this.endInput();
    return count;
  }

  read(buffer: Uint8Array | null, offset: number, size: number): number {
    if (this.failure) return -1;
    const { output, settings } = this;
    // The block's engine obeys the limits. One `read` of it may use them up, so then there is only one step.
    let stepsLeft = hasReadLimit(settings) ? 1 : Infinity;
    let copied = 0;
    do {
      for (; stepsLeft > 0 && output.length === 0 && this.canAdvance(); stepsLeft--) this.advance();
      while (copied < size && output.length > 0) {
        const bytes = output[0].subarray(0, size - copied);
        buffer?.set(bytes, offset + copied);
        copied += bytes.length;
        if (bytes.length < output[0].length) output[0] = output[0].subarray(bytes.length);
        else output.shift();
      }
    } while (copied < size && stepsLeft > 0 && this.canAdvance());
    return copied;
  }

  syncFlush(): void {
    if (this.finishing || this.blockIn === 0) return;
    this.isFlushing = true;
    // A full block is already finishing, and its end completes the flush.
    if (this.blockIn === this.settings.blockSize) return;
    this.isFilling = false;
    this.block.isStreamed = true;
    this.block.syncFlush();
  }

  finish(): void {
    this.finishing = true;
    // If a flush is in progress, `endFlush` ends the block's input afterwards.
    if (!this.isFlushing) this.endInput();
  }

  release(): void {
    this.block.release();
  }

  finished(): boolean {
    return this.hasEnded && this.output.length === 0;
  }

  memberFinished(): boolean {
    return this.finished();
  }

  hasWork(): boolean {
    return this.output.length > 0 || this.canAdvance();
  }

  dataPosition(): number {
    return this.earlierIn + this.block.totalInSize();
  }

  memberPosition(): number {
    return this.totalOut;
  }

  workAhead(): number {
    return this.block.workAhead();
  }

  totalInSize(): number {
    return this.dataPosition();
  }

  totalOutSize(): number {
    return this.totalOut;
  }

  private startBlock(): void {
    const { bulk, blockSize } = this.settings;
    this.block = new BlockEngine(this.settings);
    this.blockIn = this.headerSize = 0;
    this.isFilling = !!bulk && blockSize <= this.block.writeSize();
    this.block.isStreamed = !this.isFilling;
  }

  private endInput(): void {
    this.isFilling = false;
    this.block.finish();
  }

  private canAdvance(): boolean {
    if (this.hasEnded) return false;
    return this.finishing || this.isFlushing || (!this.isFilling && this.block.hasWork());
  }

  /** Reads from the block's engine once, or ends the stream. */
  private advance(): void {
    const { block, settings } = this;
    // An empty block gets here only after `finish`. It is dropped, and the stream ends.
    if (this.blockIn === 0) {
      this.appendOutput(createStreamEnd(settings.check, this.records));
      this.hasEnded = true;
      return;
    }
    readBuffer ??= new Uint8Array(READ_SIZE);
    const count = block.read(readBuffer, 0, READ_SIZE);
    if (count > 0) this.addBlockOutput(readBuffer.slice(0, count));
    if (block.finished()) this.endBlock();
    else if (this.isFlushing && !block.hasWork()) this.endFlush();
  }

  private addBlockOutput(bytes: Uint8Array): void {
    if (this.headerSize > 0) return this.appendOutput(bytes);
    this.buffered.push(bytes);
    this.bufferedSize += bytes.length;
    if (this.bufferedSize > MAX_BUFFERED_SIZE) this.writeHeaderAndBuffered(false);
  }

  private endFlush(): void {
    this.writeHeaderAndBuffered(false);
    this.isFlushing = false;
    if (this.finishing) this.endInput();
  }

  private endBlock(): void {
    this.writeHeaderAndBuffered(true);
    this.records.push(this.block.createIndexRecord(this.headerSize));
    this.earlierIn += this.blockIn;
    this.isFlushing = false;
    this.block.release();
    this.startBlock();
  }

  /** Outputs the block's header and then its buffered bytes, unless the header has been written already. */
  private writeHeaderAndBuffered(hasSizes: boolean): void {
    if (this.headerSize > 0) return;
    const header = this.block.createHeader(hasSizes);
    this.headerSize = header.length;
    for (const bytes of [header, ...this.buffered]) this.appendOutput(bytes);
    this.buffered = [];
    this.bufferedSize = 0;
  }

  private appendOutput(bytes: Uint8Array): void {
    this.output.push(bytes);
    this.totalOut += bytes.length;
  }
}
