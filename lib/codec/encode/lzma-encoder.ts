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
import {
  createBlockParser,
  createMessageParser,
  createParser,
  type LzmaSettings,
  suitsBlockFinder,
} from './strategy.js';
import { encodeMarker } from './symbols.js';
import { EncoderWindow } from './window.js';

const enum Limit {
  /**
   * One call of `encode` aims to cover at most this many bytes. Even if the parser goes on through its whole lookahead,
   * the output then fits in `MAX_PENDING_BYTES`.
   */
  StepSize = 1 << 14,
  /** The most bytes needed to end a run: a marker, and the four bytes that flush the range encoder. */
  EndingSize = MaxBytes.Marker + 4,
  /**
   * lzlib decodes a symbol only when it has 11 bytes of input available. So flush markers are repeated until they add
   * up to this size, counted from the last byte before them.
   */
  MinFlushSize = 16,
  /** A flush may pass the minimum by one more marker with its ending, and the zero that starts the next run. */
  MaxFlushSize = MinFlushSize + EndingSize + 1,
}

/**
 * Encodes one LZMA stream after another from its window into `output`. A stream has one dictionary, and consists of one
 * or more runs of the range coder.
 */
export class LzmaEncoder {
  readonly window: EncoderWindow;
  /** How many bytes have been written to `output` since `startRun`. */
  size = 0;
  /** How many of the last of those a carry may still change: any trailing 0xFF bytes, and the byte before them. */
  carrySize = 0;
  /** How many of the window's last bytes a filter may still change. They are coded only when draining the input. */
  filterMargin = 0;
  /** The limit on `size`. */
  private maxSize = 0;
  private streamingParser: StreamingParser;
  /** The parser in use: `streamingParser`, or a block parser that serves only the current stream. */
  private parser: Parser;
  private readonly bulk: BulkScheduler | null;
  /** With the `bulk` setting, how many bytes of the current section have yet to be coded. */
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

  /** Starts a new stream at the first byte that has not been coded. `startRun` must be called next. */
  restart(): void {
    this.window.restart();
    this.bulk?.restart();
    this.sectionLeft = 0;
    this.useParser(this.streamingParser);
    this.parser.restart();
    this.resetModel();
  }

  /**
   * Switches to the block finder, if that suits the settings and the input's size. The window must hold all of the
   * stream, with none of it coded yet.
   */
  useWholeInputSearch(): void {
    const size = (this.sectionLeft = this.encodableSize(true));
    if (!suitsBlockFinder(this.settings, size)) return;
    const parser = createBlockParser(this.window, this.settings, size, false);
    this.useParser(parser);
    parser.startBlock(size);
  }

  /** Returns whether `startSection` must be called before any more bytes are coded. */
  isBetweenSections(): boolean {
    return this.bulk !== null && this.sectionLeft <= 0;
  }

  /**
   * Starts the next section of bulk input, and chooses its parser. `fits` returns whether the stream is sure to have
   * room for `size` more bytes of data.
   */
  startSection(fits: (size: number) => boolean): void {
    const { window, settings } = this;
    const bulk = this.bulk!;
    const size = (this.sectionLeft = bulk.nextSize(this.encodableSize(true), true));
    const isBlock = bulk.choosesBlock(size, !fits(size));
    if (isBlock !== this.parser instanceof BlockParser) {
      // The streaming parser is replaced in both directions, so that the finder that goes out of use is freed.
      this.streamingParser = createParser(window, settings);
      if (!isBlock) this.streamingParser.joinStream?.();
      this.useParser(isBlock ? createBlockParser(window, settings, bulk.maxSize, true) : this.streamingParser);
    }
    if (this.parser instanceof BlockParser) this.parser.startBlock(size);
  }

  /**
   * Switches to a search that is tuned for short messages, if there is one for these settings. It must be called before
   * anything is coded or preloaded.
   */
  useMessageSearch(): void {
    this.streamingParser = createMessageParser(this.window, this.settings) ?? this.streamingParser;
    this.useParser(this.streamingParser);
    this.parser.restart();
  }

  /** Resets the probabilities, the state and the recent distances. It may be called only between runs. */
  resetModel(): void {
    encoderWorkspace.enter(this.saveArea);
    resetEncoderModel(this.settings.properties, this.settings.trained);
    this.parser.forgetPrices();
  }

  /**
   * Puts `preset` at the start of a new stream, where matches can refer to it, without coding it. It must be no larger
   * than the dictionary.
   */
  preload(preset: Uint8Array): void {
    this.window.append(preset, 0, preset.length);
    this.streamingParser.skipAll();
    this.window.resetPositionBias();
  }

  /**
   * Starts a stream as a copy of `other`, which must have the same settings and must not have coded anything.
   * `startRun` must be called next.
   */
  copyFrom(other: LzmaEncoder): void {
    this.window.copyFrom(other.window);
    this.streamingParser.copyFrom(other.streamingParser);
    this.resetModel();
  }

  /**
   * Starts a run. The output from here to its ending, including that ending and the runs that any sync flushes start,
   * will not exceed `maxSize` bytes.
   */
  startRun(maxSize: number): void {
    this.maxSize = maxSize;
    this.size = 0;
    encoderWorkspace.enter(this.saveArea);
    initRangeEncoder();
    this.drain();
  }

  /** Removes all references to this encoder's state from the shared workspaces, so that it can be collected. */
  release(): void {
    encoderWorkspace.release(this.saveArea);
    this.parser.release();
  }

  /**
   * Returns how many bytes can be coded now. `draining` means that no more input is to be waited for. Without it, some
   * bytes are held back as lookahead.
   */
  encodableSize(draining: boolean): number {
    const held = this.window.end - this.window.position;
    if (draining) return held;
    if (!this.bulk) return held - this.parser.lookahead - this.filterMargin;
    return this.sectionLeft > 0 ? this.sectionLeft : this.bulk.nextSize(held, false);
  }

  /**
   * Does some of the growing, sliding and sorting that must precede `encode`, within `budget`. Returns the work done,
   * which is 0 once none is left.
   */
  maintain(budget: number): number {
    return this.window.needsMaintenance() ? this.window.maintain(budget) : this.parser.maintain(budget);
  }

  /** Returns the work already spent on bytes that have not been coded, as an equivalent number of coded bytes. */
  workAhead(): number {
    return this.parser instanceof BlockParser ? this.parser.workAhead() : 0;
  }

  /**
   * Codes about `count` bytes, or fewer, out of `encodableSize`. `maintain` must just have returned 0. Returns false if
   * the run has reached its size limit.
   */
  encode(count: number): boolean {
    encoderWorkspace.enter(this.saveArea);
    const maxPendingBytes = Math.min(this.room() - MaxBytes.Symbol, MAX_PENDING_BYTES) | 0;
    const start = this.window.position;
    const goal = start + Math.min(count, Limit.StepSize, this.bulk ? this.sectionLeft : count);
    const hadRoom = this.parser.encode(goal | 0, maxPendingBytes);
    if (this.bulk) this.sectionLeft -= this.window.position - start;
    this.drain();
    return hadRoom;
  }

  /**
   * Writes sync flush markers, so that all that has been coded can be decoded. Returns false, and does nothing, if the
   * run has too little room for them.
   */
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

  /** Ends the run with an end marker. Room is always reserved for this, as for the other two ways to end a run. */
  end(): void {
    encoderWorkspace.enter(this.saveArea);
    this.encodeMarker(Marker.End);
    this.endRun();
  }

  /** Ends the run without a marker, for a decoder that knows the size of the data. */
  endRun(): void {
    encoderWorkspace.enter(this.saveArea);
    flushRangeEncoder();
    this.drain();
    this.carrySize = 0;
  }

  /** Ends the run without a marker and in the fewest bytes, for a decoder that reads zeros past the end. */
  endRunShort(): void {
    encoderWorkspace.enter(this.saveArea);
    const needsLastByte = flushRangeEncoderShort();
    this.drain();
    if (!needsLastByte) this.output.end--;
    this.carrySize = 0;
  }

  /**
   * Calls `code`, and adds the modelled bits that it codes to `counts`. For the probability at index i, entry 2i counts
   * the 0 bits and entry 2i + 1 counts the 1 bits.
   */
  countBits(counts: Int32Array, code: () => void): void {
    setBitCounts(counts);
    try {
      code();
    } finally {
      setBitCounts(null);
    }
  }

  /** Returns the four recent distances, newest first. */
  recentDistances(): number[] {
    encoderWorkspace.enter(this.saveArea);
    return [...encoderRegisters.subarray(EncoderRegister.Rep0, EncoderRegister.Rep3 + 1)];
  }

  private useParser(parser: Parser): void {
    if (parser !== this.parser) this.parser.release();
    this.parser = parser;
  }

  /** Returns how many more bytes the run may take, apart from those reserved for its ending. */
  private room(): number {
    return this.maxSize - Limit.EndingSize - this.size;
  }

  private encodeMarker(marker: Marker): void {
    encodeMarker(marker, positionStateOf(this.window.position + this.window.positionBias));
  }

  /** Moves the range encoder's pending bytes to `output`, and updates `size` and `carrySize`. */
  private drain(): void {
    const { output } = this;
    const count = encoderRegisters[EncoderRegister.PendingBytes];
    drainPendingBytes(output);
    this.size += count;
    const maxCarrySize = this.carrySize + count;
    this.carrySize = 1;
    while (this.carrySize < maxCarrySize && output.bytes[output.end - this.carrySize] === 0xff) this.carrySize++;
  }
}
