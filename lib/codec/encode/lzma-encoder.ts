import type { ByteQueue } from '../byte-queue.js';
import { Marker, MaxBytes } from '../model.js';
import { BulkPlan } from './bulk-scheduler.js';
import { BlockParser } from './parse/optimal-parser.js';
import type { Parser, StreamingParser } from './parse/parser.js';
import {
  drainDigits,
  encoderRegisters,
  encoderWorkspace,
  endRange,
  endRangeBeforeZeros,
  MAX_DIGITS,
  positionStateOf,
  Register,
  resetModel,
  setTally,
  slotSize,
  startRange,
} from './range-encoder.js';
import { createBlockParser, createMessageParser, createParser, type LzmaSettings, suitsBlocks } from './strategy.js';
import { encodeMarker } from './symbols.js';
import { EncoderWindow } from './window.js';

const enum Limit {
  /** One step starts symbols over this many bytes at most. With the lookahead, their digits fit `MAX_DIGITS`. */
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
  unsettled = 0;
  /** How many of the window's last bytes may yet be changed by a filter, unless the input is drained. */
  unsettledInput = 0;
  private maxSize = 0;
  private streamingParser: StreamingParser;
  /** That parser, or one that serves this stream alone. */
  private parser: Parser;
  private readonly bulk: BulkPlan | null;
  /** What is left of the stretch that is being coded, under `bulk`. */
  private stretchLeft = 0;
  private readonly slot: Uint8Array;

  constructor(
    private readonly settings: LzmaSettings,
    private readonly output: ByteQueue,
  ) {
    this.slot = encoderWorkspace.createSlot(slotSize(settings.properties));
    const minCapacity = settings.fast ? 1 << 20 : 1 << 16;
    this.window = new EncoderWindow(settings.dictionarySize, minCapacity, (shift) => {
      this.streamingParser.slide(shift);
      if (this.parser !== this.streamingParser) this.parser.slide(shift);
    });
    this.parser = this.streamingParser = createParser(this.window, settings);
    this.bulk = BulkPlan.for(settings);
  }

  /** Starts a stream, with the input not yet coded. `startRun` must follow. */
  restart(): void {
    this.window.restart();
    this.bulk?.restart();
    this.stretchLeft = 0;
    this.useParser(this.streamingParser);
    this.parser.restart();
    this.resetModel();
  }

  /** Says that the window holds all of a stream, none of it coded yet, so that it may be searched as one block. */
  expectNoMore(): void {
    const size = (this.stretchLeft = this.codable(true));
    if (!suitsBlocks(this.settings, size)) return;
    const parser = createBlockParser(this.window, this.settings, size, false);
    this.useParser(parser);
    parser.startBlock(size);
  }

  /** Whether `startStretch` must come before the codable bytes. */
  isBetweenStretches(): boolean {
    return this.bulk !== null && this.stretchLeft <= 0;
  }

  /** Picks the parser for the next stretch. `fits` says whether the stream is sure to hold so many more bytes. */
  startStretch(fits: (size: number) => boolean): void {
    const { window, settings } = this;
    const bulk = this.bulk!;
    const size = (this.stretchLeft = bulk.nextSize(this.codable(true), true));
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
  expectMessages(): void {
    this.streamingParser = createMessageParser(this.window, this.settings) ?? this.streamingParser;
    this.useParser(this.streamingParser);
    this.parser.restart();
  }

  /** Between runs, forgets the probabilities, the state and the recent distances. */
  resetModel(): void {
    encoderWorkspace.enter(this.slot);
    resetModel(this.settings.properties, this.settings.trained);
    this.parser.forgetPrices();
  }

  /** Puts a stream's first bytes, a dictionary's worth at most, where matches can reach them, without coding them. */
  preload(preset: Uint8Array): void {
    this.window.append(preset, 0, preset.length);
    this.streamingParser.skipAll();
    this.window.restartPhase();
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
    encoderWorkspace.enter(this.slot);
    startRange();
    this.drain();
  }

  /** Leaves nothing of this encoder reachable from shared memory. */
  release(): void {
    encoderWorkspace.release(this.slot);
    this.parser.release();
  }

  /** How many bytes can be coded now. Some must be left as lookahead, unless no more are to be waited for. */
  codable(draining: boolean): number {
    const held = this.window.end - this.window.position;
    if (draining) return held;
    if (!this.bulk) return held - this.parser.lookahead - this.unsettledInput;
    return this.stretchLeft > 0 ? this.stretchLeft : this.bulk.nextSize(held, false);
  }

  /** Does some of the growing, sliding and sorting that must precede `encode`. Gives the work done: 0 once none is due. */
  upkeep(budget: number): number {
    return this.window.needsUpkeep() ? this.window.upkeep(budget) : this.parser.upkeep(budget);
  }

  /** The work that has gone into bytes not yet coded, counted as bytes of them. */
  workAhead(): number {
    return this.parser instanceof BlockParser ? this.parser.workAhead() : 0;
  }

  /** Codes about `count` of the codable bytes, or fewer. `upkeep` must just have given 0. Gives false if the run is full. */
  encode(count: number): boolean {
    encoderWorkspace.enter(this.slot);
    const maxDigits = Math.min(this.room() - MaxBytes.Symbol, MAX_DIGITS) | 0;
    const start = this.window.position;
    const goal = start + Math.min(count, Limit.Step, this.bulk ? this.stretchLeft : count);
    const hadRoom = this.parser.encode(goal | 0, maxDigits);
    if (this.bulk) this.stretchLeft -= this.window.position - start;
    this.drain();
    return hadRoom;
  }

  /** Makes all that has been coded decodable, with markers. Gives false, and does nothing, if the run is too full. */
  flush(): boolean {
    if (this.room() < Limit.MaxFlushSize) return false;
    encoderWorkspace.enter(this.slot);
    do {
      this.encodeMarker(Marker.SyncFlush);
      endRange();
      startRange();
    } while (encoderRegisters[Register.Digits] < Limit.MinFlushSize);
    this.drain();
    return true;
  }

  /** Ends the run with an end marker. There is always room for this, as for the other endings. */
  end(): void {
    encoderWorkspace.enter(this.slot);
    this.encodeMarker(Marker.End);
    this.endRun();
  }

  /** Ends the run with no marker, for a decoder that knows the data's size. */
  endRun(): void {
    encoderWorkspace.enter(this.slot);
    endRange();
    this.drain();
    this.unsettled = 0;
  }

  /** The same, in the fewest bytes, for a decoder that reads zeros past the end. */
  endRunBeforeZeros(): void {
    encoderWorkspace.enter(this.slot);
    const needsLastByte = endRangeBeforeZeros();
    this.drain();
    if (!needsLastByte) this.output.end--;
    this.unsettled = 0;
  }

  /** Runs `code`, and adds each probability's zeros to `counts` at twice its index, and its ones after that. */
  tally(counts: Int32Array, code: () => void): void {
    setTally(counts);
    try {
      code();
    } finally {
      setTally(null);
    }
  }

  /** The four recent distances, newest first. */
  recentDistances(): number[] {
    encoderWorkspace.enter(this.slot);
    return [...encoderRegisters.subarray(Register.Rep0, Register.Rep3 + 1)];
  }

  private useParser(parser: Parser): void {
    if (parser !== this.parser) this.parser.release();
    this.parser = parser;
  }

  private room(): number {
    return this.maxSize - Limit.EndingSize - this.size;
  }

  private encodeMarker(marker: Marker): void {
    encodeMarker(marker, positionStateOf(this.window.position + this.window.phase));
  }

  private drain(): void {
    const { output } = this;
    const count = encoderRegisters[Register.Digits];
    drainDigits(output);
    this.size += count;
    const most = this.unsettled + count;
    this.unsettled = 1;
    while (this.unsettled < most && output.bytes[output.end - this.unsettled] === 0xff) this.unsettled++;
  }
}
