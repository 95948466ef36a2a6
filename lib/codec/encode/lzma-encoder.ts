import type { ByteQueue } from '../byte-queue.js';
import { Marker, MaxBytes } from '../model.js';
import { Backend, type EncoderKernel, type HotLoops } from './backend.js';
import { BulkScheduler } from './bulk-scheduler.js';
import { BlockParser } from './parse/optimal-parser.js';
import type { Parser, StreamingParser } from './parse/parser.js';
import {
  drainPendingBytes,
  encoderRegisters,
  encoderWorkspace,
  MAX_PENDING_BYTES,
  EncoderRegister,
  resetEncoderModel,
  setBitCounts,
  encoderStateSize,
} from './range-encoder.js';
import {
  createBlockParser,
  createMessageParser,
  createParser,
  lookaheadOf,
  type LzmaSettings,
  maxParserSize,
  suitsBlockFinder,
} from './strategy.js';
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

/** How much storage to ask of a kernel. */
const enum KernelSize {
  /** Rounding up to this lets one memory be reused for inputs of different sizes. */
  Step = 8 << 20,
  /** With the module's own arrays, every address is then a positive int32. */
  Max = 255 * Step,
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
  /** Null until a parser is first needed, so that its arrays come from the backend that has been chosen by then. */
  private currentParser: StreamingParser | BlockParser | null = null;
  private isMessageStream = false;
  private readonly bulk: BulkScheduler | null;
  /** With the `bulk` setting, how many bytes of the current section have yet to be coded. */
  private sectionLeft = 0;
  private saveArea: Uint8Array;

  constructor(
    private readonly settings: LzmaSettings,
    private readonly output: ByteQueue,
  ) {
    this.saveArea = encoderWorkspace.createSaveArea(encoderStateSize(settings.properties));
    const minCapacity = settings.fast ? 1 << 20 : 1 << 16;
    this.window = new EncoderWindow(settings.dictionarySize, minCapacity, (shift) => this.currentParser?.slide(shift));
    this.bulk = BulkScheduler.for(settings);
  }

  /** Starts a new stream at the first byte that has not been coded. `startRun` must be called next. */
  restart(): void {
    this.window.restart();
    this.bulk?.restart();
    this.sectionLeft = 0;
    // A block parser serves only one stream.
    if (this.currentParser instanceof BlockParser) this.dropParser();
    this.currentParser?.restart();
    this.resetModel();
  }

  /** The kernel that codes, and whose memory holds the window, or null if JavaScript codes. */
  get kernel(): EncoderKernel | null {
    return this.window.backend.kernel;
  }

  /**
   * Moves to WebAssembly, if `acquire` returns a kernel with that many bytes of storage. This affects only the speed.
   * The parser must not be a block parser. Unless `maxInput` is Infinity, nothing must have been coded, and the window
   * must hold that many bytes and get no more until it is released. A much smaller memory is then enough.
   */
  moveToWasm(acquire: (size: number) => EncoderKernel | null, maxInput: number): void {
    const { window } = this;
    const windowSize = maxInput < Infinity ? window.bytes.length : window.maxBufferSize();
    const parserSize = maxParserSize(this.settings, Math.min(maxInput, windowSize));
    // A block parser may have to do without, but the streaming one must fit.
    if (windowSize + parserSize.streaming > KernelSize.Max) return;
    const size = Math.ceil((windowSize + parserSize.any) / KernelSize.Step) * KernelSize.Step;
    const kernel = acquire(Math.min(size, KernelSize.Max));
    if (!kernel) return;
    window.moveTo(new Backend(kernel, maxInput), windowSize);
    window.backend.keepArrays();
    this.moveModel();
    (this.currentParser as StreamingParser | null)?.moveArrays();
  }

  /**
   * Switches to the block finder, if that suits the settings and the input's size. The window must hold all of the
   * stream, with none of it coded yet.
   */
  useWholeInputSearch(): void {
    const size = (this.sectionLeft = this.encodableSize(true));
    if (!suitsBlockFinder(this.settings, size)) return;
    this.dropParser();
    this.currentParser = createBlockParser(this.window, this.settings, size, false);
    this.currentParser.startBlock(size);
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
    if (isBlock !== this.currentParser instanceof BlockParser) {
      this.dropParser();
      if (isBlock) this.currentParser = createBlockParser(window, settings, bulk.maxSize, true);
      else (this.currentParser = createParser(window, settings)).joinStream?.();
    }
    if (this.currentParser instanceof BlockParser) this.currentParser.startBlock(size);
  }

  /**
   * Switches to a search that is tuned for short messages, if there is one for these settings. It must be called before
   * anything is coded or preloaded.
   */
  useMessageSearch(): void {
    this.isMessageStream = true;
    this.dropParser();
  }

  /** Resets the probabilities, the state and the recent distances. It may be called only between runs. */
  resetModel(): void {
    encoderWorkspace.enter(this.saveArea);
    resetEncoderModel(this.settings.properties, this.settings.trained);
    this.currentParser?.forgetPrices();
  }

  /**
   * Puts `preset` at the start of a new stream, where matches can refer to it, without coding it. It must be no larger
   * than the dictionary.
   */
  preload(preset: Uint8Array): void {
    this.window.append(preset, 0, preset.length);
    this.streamingParser().skipAll();
    this.window.resetPositionBias();
  }

  /**
   * Starts a stream as a copy of `other`, which must have the same settings and must not have coded anything.
   * `startRun` must be called next.
   */
  copyFrom(other: LzmaEncoder): void {
    this.window.copyFrom(other.window);
    this.streamingParser().copyFrom(other.streamingParser());
    this.resetModel();
  }

  /**
   * Starts a run. The output from here to its ending, including that ending and the runs that any sync flushes start,
   * will not exceed `maxSize` bytes.
   */
  startRun(maxSize: number): void {
    this.maxSize = maxSize;
    this.size = 0;
    const loops = this.enter();
    loops.initRangeEncoder();
    this.drain(loops);
  }

  /**
   * Drops the window's data and the parser, returns any kernel to its pool, and removes all references to this encoder
   * from the shared workspaces. It must be restarted before further use.
   */
  release(): void {
    const { backend, bytes } = this.window;
    this.dropParser();
    this.isMessageStream = false;
    this.window.clear();
    encoderWorkspace.release(this.saveArea);
    if (backend.release(bytes.length)) this.moveModel();
  }

  /**
   * Returns how many bytes can be coded now. `draining` means that no more input is to be waited for. Without it, some
   * bytes are held back as lookahead.
   */
  encodableSize(draining: boolean): number {
    const held = this.window.end - this.window.position;
    if (draining) return held;
    if (!this.bulk) return held - lookaheadOf(this.settings) - this.filterMargin;
    return this.sectionLeft > 0 ? this.sectionLeft : this.bulk.nextSize(held, false);
  }

  /**
   * Does some of the growing, sliding and sorting that must precede `encode`, within `budget`. Returns the work done,
   * which is 0 once none is left.
   */
  maintain(budget: number): number {
    return this.window.needsMaintenance() ? this.window.maintain(budget) : this.parser().maintain(budget);
  }

  /** Returns the work already spent on bytes that have not been coded, as an equivalent number of coded bytes. */
  workAhead(): number {
    return this.currentParser instanceof BlockParser ? this.currentParser.workAhead() : 0;
  }

  /**
   * Codes about `count` bytes, or fewer, out of `encodableSize`. `maintain` must just have returned 0. Returns false if
   * the run has reached its size limit.
   */
  encode(count: number): boolean {
    const parser = this.parser();
    const loops = this.enter();
    const maxPendingBytes = Math.min(this.room() - MaxBytes.Symbol, MAX_PENDING_BYTES) | 0;
    const start = this.window.position;
    const goal = start + Math.min(count, Limit.StepSize, this.bulk ? this.sectionLeft : count);
    const hadRoom = parser.encode(goal | 0, maxPendingBytes);
    if (this.bulk) this.sectionLeft -= this.window.position - start;
    this.drain(loops);
    return hadRoom;
  }

  /**
   * Writes sync flush markers, so that all that has been coded can be decoded. Returns false, and does nothing, if the
   * run has too little room for them.
   */
  flush(): boolean {
    if (this.room() < Limit.MaxFlushSize) return false;
    const loops = this.enter();
    do {
      this.encodeMarker(loops, Marker.SyncFlush);
      loops.flushRangeEncoder();
      loops.initRangeEncoder();
    } while (loops.encoderRegisters[EncoderRegister.PendingBytes] < Limit.MinFlushSize);
    this.drain(loops);
    return true;
  }

  /** Ends the run with an end marker. Room is always reserved for this, as for the other two ways to end a run. */
  end(): void {
    this.encodeMarker(this.enter(), Marker.End);
    this.endRun();
  }

  /** Ends the run without a marker, for a decoder that knows the size of the data. */
  endRun(): void {
    const loops = this.enter();
    loops.flushRangeEncoder();
    this.drain(loops);
    this.carrySize = 0;
  }

  /** Ends the run without a marker and in the fewest bytes, for a decoder that reads zeros past the end. */
  endRunShort(): void {
    const loops = this.enter();
    const needsLastByte = loops.flushRangeEncoderShort();
    this.drain(loops);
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

  private parser(): Parser {
    return this.currentParser ?? this.streamingParser();
  }

  /** Returns the parser, and creates it if there is none. It must not be a block parser. */
  private streamingParser(): StreamingParser {
    if (!this.currentParser) {
      const { window, settings } = this;
      this.currentParser =
        (this.isMessageStream && createMessageParser(window, settings)) || createParser(window, settings);
      this.currentParser.restart();
    }
    return this.currentParser as StreamingParser;
  }

  /** Frees the parser's memory, which the next parser can then use. */
  private dropParser(): void {
    this.currentParser?.release();
    this.currentParser = null;
    this.window.backend.freeParser();
  }

  /** Brings the model up to date where the hot code will use it, and returns that code. */
  private enter(): HotLoops {
    return this.window.backend.enter(encoderWorkspace, this.saveArea);
  }

  /** Moves the model to a save area from the window's backend. */
  private moveModel(): void {
    this.saveArea = this.window.backend.adoptSaveArea('modelState', encoderWorkspace, this.saveArea);
  }

  /** Returns how many more bytes the run may take, apart from those reserved for its ending. */
  private room(): number {
    return this.maxSize - Limit.EndingSize - this.size;
  }

  private encodeMarker(loops: HotLoops, marker: Marker): void {
    loops.encodeMarker(marker, this.window.position + this.window.positionBias);
  }

  /** Moves the range encoder's pending bytes to `output`, and updates `size` and `carrySize`. */
  private drain({ encoderRegisters: registers, pendingBytes }: HotLoops): void {
    const { output } = this;
    const count = registers[EncoderRegister.PendingBytes];
    registers[EncoderRegister.PendingBytes] = 0;
    drainPendingBytes(pendingBytes, count, output);
    this.size += count;
    const maxCarrySize = this.carrySize + count;
    this.carrySize = 1;
    while (this.carrySize < maxCarrySize && output.bytes[output.end - this.carrySize] === 0xff) this.carrySize++;
  }
}
