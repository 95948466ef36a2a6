import type { ByteQueue } from '../byte-queue.js';
import { Marker, MaxBytes } from '../model.js';
import { BulkScheduler } from './bulk-scheduler.js';
import { BlockParser } from './parse/optimal-parser.js';
import type { Parser, StreamingParser } from './parse/parser.js';
import {
  drainPendingBytes,
  encoderRegisters,
  encoderWorkspace,
  flushRangeEncoder,
  flushRangeEncoderShort,
  MAX_PENDING_BYTES,
  positionStateOf,
  EncoderRegister,
  resetEncoderModel,
  setBitCounts,
  encoderStateSize,
  initRangeEncoder,
} from './range-encoder.js';
import { createBlockParser, createMessageParser, createParser, type LzmaSettings, suitsBlocks } from './strategy.js';
import { encodeMarker } from './symbols.js';
import { EncoderWindow } from './window.js';

const enum Limit {
  /** One step starts symbols over this many bytes at most. With the lookahead, their digits fit `MAX_PENDING_BYTES`. */
  Step = 1 << 14,
  /** A marker, and the four bytes that end the range coder's run. */
  EndingSize = MaxBytes.Marker + 4,
  /**
   * lzlib decodes a symbol only with 11 bytes in hand, so flush markers are repeated until they come to
   * this size, counted from the last byte before them.
   */
  MinFlushSize = 16,
  MaxFlushSize = MinFlushSize + EndingSize + 1,
}

/**
 * Encodes one LZMA stream after another from its window into `output`. A stream has one dictionary, and
 * is made of runs of the range coder.
 */
export class LzmaEncoder {
  readonly window: EncoderWindow;
  /** The bytes that have gone to `output` since `startRun`. */
  size = 0;
  /** How many of the last of them a carry may still change: some 0xFF bytes and the one before. */
  carrySize = 0;
  /** How many of the window's last bytes may yet be changed by a filter, unless the input is drained. */
  filterMargin = 0;
  private maxSize = 0;
  private streamingParser: StreamingParser;
  /** That parser, or one that serves this stream alone. */
  private parser: Parser;
  private readonly bulk: BulkScheduler | null;
  /** What is left of the stretch that is being coded, under `bulk`. */
  private sectionLeft = 0;
  private readonly saveArea: Uint8Array;

  constructor(
    private readonly settings: LzmaSettings,
    private readonly output: ByteQueue,
  ) {
    this.saveArea = encoderWorkspace.createSaveArea(encoderStateSize(settings.properties));
    const minCapacity = settings.fast ? 1 << 20 : 1 << 16;
    this.window = new EncoderWindow(settings.dictionarySize, minCapacity, (shift) => {
      this.streamingParser.slide(shift);
      if (this.parser !== this.streamingParser) this.parser.slide(shift);
    });
    this.parser = this.streamingParser = createParser(this.window, settings);
    this.bulk = BulkScheduler.for(settings);
  }

  /** Starts a stream, with the input not yet coded. `startRun` must follow. */
  restart(): void {
    this.window.restart();
    this.bulk?.restart();
    this.sectionLeft = 0;
    this.useParser(this.streamingParser);
    this.parser.restart();
    this.resetModel();
  }

  /** Says that the window holds all of a stream, none of it coded yet, so that it may be searched as one block. */
  useWholeInputSearch(): void {
    const size = (this.sectionLeft = this.encodableSize(true));
    if (!suitsBlocks(this.settings, size)) return;
    const parser = createBlockParser(this.window, this.settings, size, false);
    this.useParser(parser);
    parser.startBlock(size);
  }

  /** Whether `startSection` must come before the codable bytes. */
  isBetweenSections(): boolean {
    return this.bulk !== null && this.sectionLeft <= 0;
  }

  /** Picks the parser for the next stretch. `fits` says whether the stream is sure to hold so many more bytes. */
  startSection(fits: (size: number) => boolean): void {
    const { window, settings } = this;
    const bulk = this.bulk!;
    const size = (this.sectionLeft = bulk.nextSize(this.encodableSize(true), true));
    const isBlock = bulk.choosesBlock(size, !fits(size));
    if (isBlock !== this.parser instanceof BlockParser) {
      // Each of the two lets go of the other's memory.
      this.streamingParser = createParser(window, settings);
      if (!isBlock) this.streamingParser.join?.();
      this.useParser(isBlock ? createBlockParser(window, settings, bulk.maxSize, true) : this.streamingParser);
    }
    if (this.parser instanceof BlockParser) this.parser.startBlock(size);
  }

  /** Says, before anything is coded or preloaded, that the data will be short messages. */
  useMessageSearch(): void {
    this.streamingParser = createMessageParser(this.window, this.settings) ?? this.streamingParser;
    this.useParser(this.streamingParser);
    this.parser.restart();
  }

  /** Between runs, forgets the probabilities, the state and the recent distances. */
  resetModel(): void {
    encoderWorkspace.enter(this.saveArea);
    resetEncoderModel(this.settings.properties, this.settings.trained);
    this.parser.forgetPrices();
  }

  /** Puts a stream's first bytes, a dictionary's worth at most, where matches can reach them, without coding them. */
  preload(preset: Uint8Array): void {
    this.window.append(preset, 0, preset.length);
    this.streamingParser.skipAll();
    this.window.resetPositionBias();
  }

  /** Starts a stream as a copy of one with the same settings, which has coded nothing. `startRun` must follow. */
  copyFrom(other: LzmaEncoder): void {
    this.window.copyFrom(other.window);
    this.streamingParser.copyFrom(other.streamingParser);
    this.resetModel();
  }

  /** Starts a run. With its flushes and its ending, it will not exceed `maxSize` bytes. */
  startRun(maxSize: number): void {
    this.maxSize = maxSize;
    this.size = 0;
    encoderWorkspace.enter(this.saveArea);
    initRangeEncoder();
    this.drain();
  }

  /** Leaves nothing of this encoder reachable from shared memory. */
  release(): void {
    encoderWorkspace.release(this.saveArea);
    this.parser.release();
  }

  /** How many bytes can be coded now. Some must be left as lookahead, unless no more are to be waited for. */
  encodableSize(draining: boolean): number {
    const held = this.window.end - this.window.position;
    if (draining) return held;
    if (!this.bulk) return held - this.parser.lookahead - this.filterMargin;
    return this.sectionLeft > 0 ? this.sectionLeft : this.bulk.nextSize(held, false);
  }

  /** Does some of the growing, sliding and sorting that must precede `encode`. Gives the work done: 0 once none is due. */
  maintain(budget: number): number {
    return this.window.needsMaintenance() ? this.window.maintain(budget) : this.parser.maintain(budget);
  }

  /** The work that has gone into bytes not yet coded, counted as bytes of them. */
  workAhead(): number {
    return this.parser instanceof BlockParser ? this.parser.workAhead() : 0;
  }

  /** Codes about `count` of the codable bytes, or fewer. `maintain` must just have given 0. Gives false if the run is full. */
  encode(count: number): boolean {
    encoderWorkspace.enter(this.saveArea);
    const maxPendingBytes = Math.min(this.room() - MaxBytes.Symbol, MAX_PENDING_BYTES) | 0;
    const start = this.window.position;
    const goal = start + Math.min(count, Limit.Step, this.bulk ? this.sectionLeft : count);
    const hadRoom = this.parser.encode(goal | 0, maxPendingBytes);
    if (this.bulk) this.sectionLeft -= this.window.position - start;
    this.drain();
    return hadRoom;
  }

  /** Makes all that has been coded decodable, with markers. Gives false, and does nothing, if the run is too full. */
  flush(): boolean {
    if (this.room() < Limit.MaxFlushSize) return false;
    encoderWorkspace.enter(this.saveArea);
    do {
      this.encodeMarker(Marker.SyncFlush);
      flushRangeEncoder();
      initRangeEncoder();
    } while (encoderRegisters[EncoderRegister.PendingBytes] < Limit.MinFlushSize);
    this.drain();
    return true;
  }

  /** Ends the run with an end marker. There is always room for this, as for the other endings. */
  end(): void {
    encoderWorkspace.enter(this.saveArea);
    this.encodeMarker(Marker.End);
    this.endRun();
  }

  /** Ends the run with no marker, for a decoder that knows the data's size. */
  endRun(): void {
    encoderWorkspace.enter(this.saveArea);
    flushRangeEncoder();
    this.drain();
    this.carrySize = 0;
  }

  /** The same, in the fewest bytes, for a decoder that reads zeros past the end. */
  endRunBeforeZeros(): void {
    encoderWorkspace.enter(this.saveArea);
    const needsLastByte = flushRangeEncoderShort();
    this.drain();
    if (!needsLastByte) this.output.end--;
    this.carrySize = 0;
  }

  /** Runs `code`, and adds each probability's zeros to `counts` at twice its index, and its ones after that. */
  countBits(counts: Int32Array, code: () => void): void {
    setBitCounts(counts);
    try {
      code();
    } finally {
      setBitCounts(null);
    }
  }

  /** The four recent distances, newest first. */
  recentDistances(): number[] {
    encoderWorkspace.enter(this.saveArea);
    return [...encoderRegisters.subarray(EncoderRegister.Rep0, EncoderRegister.Rep3 + 1)];
  }

  private useParser(parser: Parser): void {
    if (parser !== this.parser) this.parser.release();
    this.parser = parser;
  }

  private room(): number {
    return this.maxSize - Limit.EndingSize - this.size;
  }

  private encodeMarker(marker: Marker): void {
    encodeMarker(marker, positionStateOf(this.window.position + this.window.positionBias));
  }

  private drain(): void {
    const { output } = this;
    const count = encoderRegisters[EncoderRegister.PendingBytes];
    drainPendingBytes(output);
    this.size += count;
    const most = this.carrySize + count;
    this.carrySize = 1;
    while (this.carrySize < most && output.bytes[output.end - this.carrySize] === 0xff) this.carrySize++;
  }
}
