import type { ByteQueue } from '../byte-queue.js';
import type { Hibernation } from '../lzma-state.js';
import { Marker, MaxBytes } from '../model.js';
import type { EncoderKernel } from '../encoder-backend.js';
import type { Parser, StreamingParser } from './parse/parser.js';
import {
  drainPendingBytes,
  encoderRegisters,
  encoderWorkspace,
  flushRangeEncoder,
  flushRangeEncoderShort,
  initRangeEncoder,
  MAX_PENDING_BYTES,
  EncoderRegister,
  pendingBytes,
  resetEncoderModel,
  encoderStateSize,
} from './range-encoder.js';
import { createMessageParser, lookaheadOf, type LzmaSettings, maxStepRateOf, MessageSearch } from './strategy.js';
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
  /**
   * If the first flush comes within this many bytes, the stream is taken to consist of short messages. This is less
   * than the optimal parser's lookahead, so no earlier `read` can have coded any of those bytes.
   */
  FirstMessageSize = 4096,
}

const hotCode = {
  initRangeEncoder,
  flushRangeEncoder,
  flushRangeEncoderShort,
  encodeMarker,
  encoderRegisters,
  pendingBytes,
};
type HotCode = typeof hotCode;

const NO_MODEL = new Uint8Array(0);

/**
 * Encodes one LZMA stream after another from its window into `output`. A stream has one dictionary, and consists of one
 * or more runs of the range coder. This class searches the input as it arrives, in JavaScript. `LongInputEncoder` adds
 * the rest.
 */
export class LzmaEncoder {
  readonly window: EncoderWindow;
  /** How many bytes have been written to `output` since `startRun`, including the runs of any sync flushes. */
  outputSize = 0;
  /** How many of the last of those a carry may still change: any trailing 0xFF bytes, and the byte before them. */
  carrySize = 0;
  /** How many of the window's last bytes a filter may still change. They are coded only when draining the input. */
  filterMargin = 0;
  /** The container's limit on the size of the stream, if it has one. Input that may not fit is not searched ahead. */
  maxStreamSize = Infinity;
  /** How many bytes of input have been coded since the encoder was created or released. */
  codedSize = 0;
  messageSearch = MessageSearch.None;
  /** Set while the encoder hibernates. A method that needs the model or the window's data wakes it. */
  hibernation: Hibernation | null = null;
  /** Null until a parser is first needed, so that its arrays come from the backend that has been chosen by then. */
  protected currentParser: Parser | null = null;
  /** The limit on `outputSize`. */
  private maxOutputSize = 0;
  private saveArea: Uint8Array = NO_MODEL;

  constructor(
    readonly settings: LzmaSettings,
    private readonly output: ByteQueue,
  ) {
    const minCapacity = settings.fast ? 1 << 20 : 1 << 16;
    this.window = new EncoderWindow(settings.dictionarySize, minCapacity, (shift) => this.currentParser?.slide(shift));
  }

  /** Starts a new stream at the first byte that has not been coded. `startRun` must be called next. */
  restart(): void {
    this.window.restart();
    this.currentParser?.restart();
    this.resetModel();
  }

  /** The kernel that codes, and whose memory holds the window, or null if JavaScript codes. */
  get kernel(): EncoderKernel | null {
    return this.window.backend.kernel;
  }

  /** Returns the most bytes to code in one step, for each millisecond of a time limit. */
  maxStepRate(): number {
    // WebAssembly codes faster, and each call into it costs more.
    return maxStepRateOf(this.settings) * (this.kernel ? 2 : 1);
  }

  /** Appends input to the window, which must have room for it. */
  append(source: Uint8Array, offset: number, count: number): void {
    this.wake();
    this.window.append(source, offset, count);
  }

  /** Is told that the input so far will be flushed, and chooses the search with that in mind. */
  prepareFlush(): void {
    const isShort = this.heldSize() > 0 && this.heldSize() <= Limit.FirstMessageSize;
    if (this.codedSize === 0 && isShort) this.useMessageSearch(MessageSearch.LikeLzlib);
  }

  /**
   * Is told that no more input will come. Unless it `isStreamed`, the window holds all of the stream, with none of it
   * coded, and the output may differ from that of streamed input.
   */
  prepareFinish?(isStreamed: boolean): void;

  /** Returns the work already spent on bytes that have not been coded, as an equivalent number of coded bytes. */
  workAhead?(): number;

  /**
   * Switches to a search that is tuned for short messages, if there is one for these settings, or back to that for
   * streamed files. The new parser must index the dictionary afresh.
   */
  useMessageSearch(search: MessageSearch): void {
    this.messageSearch = search;
    this.dropParser();
  }

  /** Resets the probabilities, the state and the recent distances. It may be called only between runs. */
  resetModel(): void {
    const { properties, trained } = this.settings;
    if (this.saveArea === NO_MODEL) this.saveArea = new Uint8Array(encoderStateSize(properties));
    encoderWorkspace.enter(this.saveArea);
    resetEncoderModel(properties, trained);
    this.currentParser?.forgetPrices?.();
  }

  /** Returns the registers, followed by the probabilities. They may be read and changed until the next call. */
  modelBytes(): Uint8Array {
    encoderWorkspace.saveAndRelease(this.saveArea);
    return this.saveArea;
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
    this.messageSearch = other.messageSearch;
    // The parser comes first, since a new one would join a window that has data.
    const parser = this.streamingParser();
    this.window.copyFrom(other.window);
    parser.copyFrom(other.streamingParser());
    this.resetModel();
  }

  /**
   * Starts a run. The output from here to its ending, including that ending and the runs that any sync flushes start,
   * will not exceed `maxOutputSize` bytes.
   */
  startRun(maxOutputSize: number): void {
    this.maxOutputSize = maxOutputSize;
    this.outputSize = 0;
    const code = this.enter();
    code.initRangeEncoder();
    this.movePendingBytes(code);
  }

  /**
   * Drops the model, the window's data and the parser, returns any kernel to its pool, and removes all references to
   * this encoder from the shared workspaces. It must be restarted before further use.
   */
  release(): void {
    const { backend, bytes } = this.window;
    this.dropParser();
    this.messageSearch = MessageSearch.None;
    this.codedSize = 0;
    this.window.clear();
    encoderWorkspace.release(this.saveArea);
    this.saveArea = NO_MODEL;
    this.hibernation = null;
    backend.release?.(bytes.length);
  }

  /** Returns how many bytes of the window have yet to be coded. */
  heldSize(): number {
    return this.window.end - this.window.position;
  }

  /**
   * Returns how many bytes can be coded now. `draining` means that no more input is to be waited for. Without it, some
   * bytes are held back as lookahead.
   */
  encodableSize(draining: boolean): number {
    return this.heldSize() - (draining ? 0 : lookaheadOf(this.settings) + this.filterMargin);
  }

  /**
   * Does some of the growing, sliding and sorting that must precede `encode`, within `budget`. Returns the work done,
   * which is 0 once none is left.
   */
  maintain(budget: number): number {
    return this.window.needsMaintenance() ? this.window.maintain(budget) : this.parser().maintain(budget);
  }

  /**
   * Codes about `count` bytes, or fewer, out of `encodableSize`. `maintain` must just have returned 0. Returns false if
   * `outputSize` has reached its limit.
   */
  encode(count: number): boolean {
    const parser = this.parser();
    const code = this.enter();
    // `Limit.StepSize` keeps a step under `MAX_PENDING_BYTES`, so the minimum only keeps the value an int32.
    const maxPendingBytes = Math.min(this.room() - MaxBytes.Symbol, MAX_PENDING_BYTES) | 0;
    const start = this.window.position;
    const hadRoom = parser.encode((start + Math.min(count, Limit.StepSize)) | 0, maxPendingBytes);
    this.codedSize += this.window.position - start;
    this.movePendingBytes(code);
    return hadRoom;
  }

  /**
   * Writes sync flush markers, so that all that has been coded can be decoded. Returns false, and does nothing, if
   * there is too little room for them.
   */
  flush(): boolean {
    if (this.room() < Limit.MaxFlushSize) return false;
    const code = this.enter();
    do {
      this.encodeMarker(code, Marker.SyncFlush);
      code.flushRangeEncoder();
      code.initRangeEncoder();
    } while (code.encoderRegisters[EncoderRegister.PendingBytes] < Limit.MinFlushSize);
    this.movePendingBytes(code);
    return true;
  }

  /** Ends the run with an end marker. Room is always reserved for this, as for the other two ways to end a run. */
  end(): void {
    this.encodeMarker(this.enter(), Marker.End);
    this.endRun();
  }

  /** Ends the run without a marker, for a decoder that knows the size of the data. */
  endRun(): void {
    const code = this.enter();
    code.flushRangeEncoder();
    this.movePendingBytes(code);
    this.carrySize = 0;
  }

  /** Ends the run without a marker and in the fewest bytes, for a decoder that reads zeros past the end. */
  endRunShort(): void {
    const code = this.enter();
    const needsLastByte = code.flushRangeEncoderShort();
    this.movePendingBytes(code);
    if (!needsLastByte) this.output.end--;
    this.carrySize = 0;
  }

  protected wake(): void {
    this.hibernation?.wake(Infinity);
  }

  /** Frees the parser's memory, which the next parser can then use. */
  protected dropParser(): void {
    this.currentParser?.release?.();
    this.currentParser = null;
    this.window.backend.freeParser?.();
  }

  /** Moves the model to a save area from the window's backend. */
  protected moveModel(): void {
    this.saveArea = this.window.backend.adoptSaveArea('modelState', encoderWorkspace, this.saveArea);
  }

  protected createStreamingParser(): StreamingParser {
    return createMessageParser(this.window, this.settings, this.messageSearch);
  }

  /** Returns the parser. If there is none, it creates one for streamed input, which joins the stream where it is. */
  private parser(): Parser {
    if (this.currentParser) return this.currentParser;
    const parser = (this.currentParser = this.createStreamingParser());
    parser.restart();
    if (this.window.position > this.window.start) parser.joinStream?.();
    return parser;
  }

  /** Does the same, where the parser cannot be a block parser. */
  private streamingParser(): StreamingParser {
    return this.parser() as StreamingParser;
  }

  /** Brings the model up to date where the hot code will use it, and returns that code. */
  private enter(): HotCode {
    this.wake();
    return this.window.backend.enter(encoderWorkspace, this.saveArea, hotCode);
  }

  /** Returns how many more bytes of output are allowed, apart from those reserved for the ending. */
  private room(): number {
    return this.maxOutputSize - Limit.EndingSize - this.outputSize;
  }

  private encodeMarker(code: HotCode, marker: Marker): void {
    code.encodeMarker(marker, this.window.position + this.window.positionBias);
  }

  /** Moves the range encoder's pending bytes to `output`, and updates `outputSize` and `carrySize`. */
  private movePendingBytes({ encoderRegisters: registers, pendingBytes }: HotCode): void {
    const { output } = this;
    const count = registers[EncoderRegister.PendingBytes];
    registers[EncoderRegister.PendingBytes] = 0;
    drainPendingBytes(pendingBytes, count, output);
    this.outputSize += count;
    const maxCarrySize = this.carrySize + count;
    this.carrySize = 1;
    while (this.carrySize < maxCarrySize && output.bytes[output.end - this.carrySize] === 0xff) this.carrySize++;
  }
}
