import type { Failure } from '../polling/failure.js';
import type { Engine } from '../polling/polling-coder.js';
import { BlockEngine } from './block-engine.js';
import { createStreamEnd, type IndexRecord } from './index-records.js';
import { CHECKS } from './check-kinds.js';
import type { XzEncoderSettings } from './encoder-settings.js';
import { createStreamHeader } from './stream-header-footer.js';

const READ_SIZE = 1 << 16;
/** A block's output waits for its sizes only up to this much. */
const MAX_HELD_SIZE = 32 << 20;

let readBuffer: Uint8Array | undefined;

/**
 * Writes a stream whose blocks each have `blockSize` bytes of data, from an engine of their own. A block's output waits
 * for its end, so that its header can hold its sizes. A flush, or too much output, sends it on without them.
 */
export class MultiBlockEngine implements Engine {
  failure: Failure | null = null;
  finishing = false;
  private block!: BlockEngine;
  private blockIn = 0;
  /** Whether the block is left alone until it has all its input, to be searched whole. */
  private isFilling = false;
  /** The block's output so far, while its header has not gone out. */
  private held: Uint8Array[] = [];
  private heldSize = 0;
  private headerSize = 0;
  private readonly records: IndexRecord[] = [];
  /** What waits for `read`. */
  private readonly ready: Uint8Array[] = [];
  private earlierIn = 0;
  private produced = 0;
  private isFlushing = false;
  private hasEnded = false;

  constructor(private readonly settings: XzEncoderSettings) {
    this.send(createStreamHeader(CHECKS[settings.check]));
    this.startBlock();
  }

  writeSize(): number {
    return this.finishing || this.isFlushing
      ? 0
      : Math.min(this.block.writeSize(), this.settings.blockSize - this.blockIn);
  }

  write(buffer: Uint8Array, offset: number, size: number): number {
    const count = this.block.write(buffer, offset, Math.min(size, this.writeSize()));
    this.blockIn += count;
    if (this.blockIn === this.settings.blockSize) this.endInput();
    return count;
  }

  read(buffer: Uint8Array | null, offset: number, size: number): number {
    if (this.failure) return -1;
    const { ready } = this;
    let budget = this.settings.workLimit;
    let given = 0;
    do {
      while (budget > 0 && ready.length === 0 && this.canAdvance()) budget -= this.advance();
      while (given < size && ready.length > 0) {
        const piece = ready[0].subarray(0, size - given);
        buffer?.set(piece, offset + given);
        given += piece.length;
        if (piece.length < ready[0].length) ready[0] = ready[0].subarray(piece.length);
        else ready.shift();
      }
    } while (given < size && budget > 0 && this.canAdvance());
    return given;
  }

  syncFlush(): void {
    if (this.finishing || this.blockIn === 0) return;
    this.isFlushing = true;
    if (this.blockIn === this.settings.blockSize) return;
    this.isFilling = false;
    this.block.disableWholeInputSearch();
    this.block.syncFlush();
  }

  finish(): void {
    this.finishing = true;
    if (!this.isFlushing) this.endInput();
  }

  release(): void {
    this.block.release();
  }

  finished(): boolean {
    return this.hasEnded && this.ready.length === 0;
  }

  memberFinished(): boolean {
    return this.finished();
  }

  hasWork(): boolean {
    return this.ready.length > 0 || this.canAdvance();
  }

  dataPosition(): number {
    return this.earlierIn + this.block.totalInSize();
  }

  memberPosition(): number {
    return this.produced;
  }

  workAhead(): number {
    return this.block.workAhead();
  }

  totalInSize(): number {
    return this.dataPosition();
  }

  totalOutSize(): number {
    return this.produced;
  }

  private startBlock(): void {
    const { bulk, blockSize } = this.settings;
    this.block = new BlockEngine(this.settings);
    this.blockIn = this.headerSize = 0;
    this.isFilling = !!bulk && blockSize <= this.block.writeSize();
    if (!this.isFilling) this.block.disableWholeInputSearch();
  }

  private endInput(): void {
    this.isFilling = false;
    this.block.finish();
  }

  private canAdvance(): boolean {
    return !this.hasEnded && (this.finishing || this.isFlushing || (!this.isFilling && this.block.hasWork()));
  }

  /** Takes one step, and gives its work. */
  private advance(): number {
    const { block, settings } = this;
    if (this.blockIn === 0) {
      this.send(createStreamEnd(CHECKS[settings.check], this.records));
      this.hasEnded = true;
      return 0;
    }
    readBuffer ??= new Uint8Array(READ_SIZE);
    const count = block.read(readBuffer, 0, READ_SIZE);
    if (count > 0) this.hold(readBuffer.slice(0, count));
    if (block.finished()) this.endBlock();
    else if (this.isFlushing && !block.hasWork()) this.endFlush();
    // The block has had the whole work limit.
    return settings.workLimit < Infinity ? settings.workLimit : 0;
  }

  private hold(piece: Uint8Array): void {
    if (this.headerSize > 0) return this.send(piece);
    this.held.push(piece);
    this.heldSize += piece.length;
    if (this.heldSize > MAX_HELD_SIZE) this.sendHeld(false);
  }

  private endFlush(): void {
    this.sendHeld(false);
    this.isFlushing = false;
    if (this.finishing) this.endInput();
  }

  private endBlock(): void {
    this.sendHeld(true);
    this.records.push(this.block.record(this.headerSize));
    this.earlierIn += this.blockIn;
    this.isFlushing = false;
    this.block.release();
    this.startBlock();
  }

  private sendHeld(hasSizes: boolean): void {
    if (this.headerSize > 0) return;
    const header = this.block.createHeader(hasSizes);
    this.headerSize = header.length;
    for (const piece of [header, ...this.held]) this.send(piece);
    this.held = [];
    this.heldSize = 0;
  }

  private send(piece: Uint8Array): void {
    this.ready.push(piece);
    this.produced += piece.length;
  }
}
