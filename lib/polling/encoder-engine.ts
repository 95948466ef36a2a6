import { ByteQueue } from '../codec/byte-queue.js';
import { copyRange } from '../codec/copy.js';
import { LzmaEncoder, type LzmaSettings } from '../codec/encode/index.js';
import { encoderPools } from '../codec/wasm/pool-choice.js';
import type { Failure } from './failure.js';
import type { Engine } from './polling-coder.js';
import { createReadBudget, type ReadBudget, type ReadLimits, WorkPerMillisecond } from './read-budget.js';

const enum OutputBuffer {
  /** A `read` codes ahead until this many bytes of output are waiting. */
  Capacity = 1 << 16,
}

const enum InputThreshold {
  /**
   * If the first flush comes within this many bytes, the stream is taken to consist of short messages. This is less
   * than the optimal parser's lookahead, so no earlier `read` can have coded any of those bytes.
   */
  FirstMessage = 4096,
}

/**
 * WebAssembly memories are scarce, because each reserves gigabytes of address space. A large one also makes the host
 * collect its garbage. So an encoder acquires one only once it has been given this much input.
 */
const enum WasmInput {
  /** With less at its first flush, it never does, unless a `read` has found `Streamed` bytes before that. */
  Flushed = 1 << 14,
  /** For input of unknown size. Until then the encoder codes in JavaScript. */
  Streamed = 5 << 10,
  /** The same with a dictionary over `MAX_SMALL_DICTIONARY`, for which such input needs a large memory. */
  StreamedInLargeMemory = 1 << 16,
  /** For input that is whole at `finish`. This is low because the memory is small, and will soon be released. */
  Finished = 1 << 11,
  /** With this much waiting, an encoder does not wait for a `read`, so that the rest need not be copied twice. */
  Written = 1 << 20,
}

/** Up to this size, a memory stays under the 64 MiB at which V8 starts a full collection. */
const MAX_SMALL_DICTIONARY = 2 << 20;

/**
 * Returns the most bytes that JavaScript may code in one step, for each millisecond of a time limit. A harder search
 * takes longer for each byte.
 */
function maxStepRateFor({ fast, matchLenLimit }: LzmaSettings): number {
  if (fast) return 8192;
  return matchLenLimit < 12 ? 4096 : matchLenLimit < 20 ? 2560 : matchLenLimit < 68 ? 1280 : 448;
}

const enum MemberState {
  Open,
  /** The member's last bytes are in `output`, but the window still needs maintenance to make room for the next. */
  Ending,
  Ended,
}

/**
 * The base class of every format's encoder engine. It holds the read loop, the limits and the counters. A subclass
 * adds its format's header, integrity check, flush and ending.
 */
export abstract class EncoderEngine implements Engine {
  failure: Failure | null = null;
  finishing = false;
  /** Whether this encoder may use WebAssembly. */
  mayUseWasm = true;
  /** The compressed bytes that wait to be read. */
  protected readonly output = new ByteQueue();
  protected readonly lzma: LzmaEncoder;
  /** The number of input bytes coded in the current member. */
  protected memberIn = 0;
  /** Whether all the input in the window must be coded, and `flush` then called. */
  protected flushPending = false;
  private readonly budget: ReadBudget;
  private readonly maxStepRate: number;
  private memberState = MemberState.Open;
  /** Whether the choice between JavaScript and WebAssembly has been made. It holds until the encoder has finished. */
  private hasChosenBackend = false;
  /** How much input there had been when the encoder last finished. It then starts again as a new one does. */
  private finishedAt = 0;
  /** Whether `read` has been called in this member, which rules out the whole-input search. */
  private hasBeenRead = false;
  /** Whether any step has been taken in this member. */
  private hasAdvanced = false;
  /** The number of output bytes of the current member that have been read. */
  private memberRead = 0;
  /** The bytes consumed and produced before the current member. */
  private previousMembersIn = 0;
  private previousMembersOut = 0;

  /**
   * The codec writes to `codecOutput` if there is one, and otherwise directly to `output`. The subclass must call
   * `lzma.startRun` before anything is coded.
   */
  constructor(
    settings: LzmaSettings & ReadLimits,
    private readonly codecOutput?: ByteQueue,
  ) {
    this.maxStepRate = maxStepRateFor(settings);
    this.budget = createReadBudget(settings, WorkPerMillisecond.Encoding, this.maxStepRate);
    this.lzma = new LzmaEncoder(settings, codecOutput ?? this.output);
    this.lzma.restart();
  }

  writeSize(): number {
    return this.isDraining() ? 0 : this.lzma.window.room();
  }

  write(buffer: Uint8Array, offset: number, size: number): number {
    const count = Math.min(size, this.writeSize());
    if (count === 0) return 0;
    if (this.lzma.encodableSize(true) + count >= WasmInput.Written) this.chooseBackend(true);
    this.lzma.window.append(buffer, offset, count);
    return count;
  }

  read(buffer: Uint8Array | null, offset: number, size: number): number {
    if (this.failure) return -1;
    const { output, budget } = this;
    this.hasBeenRead = true;
    budget.start();
    let bytesRead = 0;
    do {
      while (budget.allowance > 0 && this.readableSize() < OutputBuffer.Capacity && this.canAdvance())
        budget.spend(this.advance(budget.allowance));
      const count = Math.min(this.readableSize(), size - bytesRead);
      if (buffer) copyRange(output.bytes, output.start, buffer, offset + bytesRead, count);
      output.start += count;
      this.memberRead += count;
      bytesRead += count;
    } while (bytesRead < size && budget.allowance > 0 && this.canAdvance());
    return this.failure && bytesRead === 0 ? -1 : bytesRead;
  }

  finish(): void {
    if (this.finishing) return;
    const size = this.lzma.encodableSize(true);
    // If nothing has been coded or read yet, all of the input is in the window, and the header can still be changed.
    const isUntouched = this.memberRead === 0 && !this.hasAdvanced;
    const isWhole = isUntouched && !this.hasBeenRead && (this.hasRoomFor?.(size) ?? true);
    // A member that is cut short may be followed by more input, so a wide margin must rule that out. And sections of
    // `bulk` input need room for the longest section.
    const isSizeKnown = (this.hasRoomFor?.(2 * size + 1024) ?? true) && (isWhole || !this.lzma.isBetweenSections());
    if (isSizeKnown && this.inputSize() === size) this.chooseBackend(size >= WasmInput.Finished, size);
    else this.chooseBackend(this.isLongStream());
    if (isUntouched) this.declareSize(size);
    if (isWhole) this.lzma.useWholeInputSearch();
    this.finishing = true;
  }

  /** Disables the whole-input search, so that the output is the same as if the input had been streamed. */
  disableWholeInputSearch(): void {
    this.hasBeenRead = true;
  }

  /** Requests a sync flush, which `read` carries out: all input written so far becomes decodable. */
  syncFlush(): void {
    if (this.finishing) return;
    const size = this.lzma.encodableSize(true);
    const hasCoded = this.inputSize() > size;
    if (size > 0 && this.inputSize() < (hasCoded ? WasmInput.Streamed : WasmInput.Flushed)) this.chooseBackend(false);
    if (!hasCoded && size <= InputThreshold.FirstMessage) this.lzma.useMessageSearch();
    this.flushPending = true;
  }

  release(): void {
    this.lzma.release();
  }

  finished(): boolean {
    return this.finishing && this.memberFinished() && this.lzma.encodableSize(true) === 0;
  }

  memberFinished(): boolean {
    return this.memberState === MemberState.Ended && this.output.length === 0;
  }

  hasWork(): boolean {
    return this.readableSize() > 0 || this.canAdvance();
  }

  dataPosition(): number {
    return this.memberIn;
  }

  memberPosition(): number {
    return this.memberRead + this.readableSize();
  }

  totalInSize(): number {
    return this.previousMembersIn + this.memberIn;
  }

  totalOutSize(): number {
    return this.previousMembersOut + this.memberPosition();
  }

  workAhead(): number {
    return this.lzma.workAhead();
  }

  /** Receives the size of all the input, while the member's header is still unread at the start of `output`. */
  protected abstract declareSize(size: number): void;

  /** Is called with the range of window positions that has just been coded, for example to update a CRC. */
  protected abstract onDataEncoded(start: number, end: number): void;

  /** Handles a run that has reached its size limit, by starting another run or calling `endMember`. */
  protected abstract handleFullRun(): void;

  /** Writes what a decoder needs to decode everything that has been coded so far. */
  protected abstract flush(): void;

  /** Ends the run, and writes everything that follows it in a member, such as the trailer. */
  protected abstract writeEnding(): void;

  /** Filters new input before it is coded, within `budget`. Returns the work done, which is 0 once none is left. */
  protected filterInput?(budget: number): number;

  /** Returns whether `size` more bytes of data are sure to fit in the member. Without it, there is no limit. */
  protected hasRoomFor?(size: number): boolean;

  /** Codes up to about `count` bytes, and returns the work done. */
  protected encodeData(count: number): number {
    const { window } = this.lzma;
    const start = window.position;
    const hadRoom = this.lzma.encode(count);
    const end = window.position;
    this.memberIn += end - start;
    this.onDataEncoded(start, end);
    if (!hadRoom) this.handleFullRun();
    // A parser that codes nothing, though it has room, has spent the whole step on a plan that it has yet to finish.
    return hadRoom && end === start ? count : end - start;
  }

  /** Ends the member, even if there is input left. `isLast` means that `finish` ends it, and so that none is left. */
  protected endMember(isLast = false): void {
    this.writeEnding();
    if (isLast) {
      // A finished encoder holds no dictionary and no kernel. If another member follows, it starts as the first did.
      this.lzma.release();
      this.hasChosenBackend = false;
      this.finishedAt = this.totalInSize();
    }
    this.lzma.restart();
    this.memberState = this.lzma.window.needsMaintenance() ? MemberState.Ending : MemberState.Ended;
  }

  /** Leaves a member that has been read to its end, and cancels any `finish` or pending flush. */
  protected leaveMember(): void {
    this.previousMembersIn += this.memberIn;
    this.previousMembersOut += this.memberRead;
    this.memberIn = this.memberRead = 0;
    this.finishing = this.flushPending = this.hasBeenRead = this.hasAdvanced = false;
    this.memberState = MemberState.Open;
  }

  /** Returns how much input the encoder has been given since it was created, or since it last finished. */
  private inputSize(): number {
    return this.totalInSize() - this.finishedAt + this.lzma.encodableSize(true);
  }

  private isLongStream(): boolean {
    const isSmall = this.lzma.window.dictionarySize <= MAX_SMALL_DICTIONARY;
    return this.inputSize() >= (isSmall ? WasmInput.Streamed : WasmInput.StreamedInLargeMemory);
  }

  /** Moves to WebAssembly if that `isWorthwhile`, unless the choice has been made. See `LzmaEncoder.moveToWasm`. */
  private chooseBackend(isWorthwhile: boolean, maxInput = Infinity): void {
    if (this.hasChosenBackend) return;
    this.hasChosenBackend = true;
    if ((isWorthwhile || encoderPools.isForced) && this.mayUseWasm)
      this.lzma.moveToWasm(encoderPools.acquire, maxInput);
    // WebAssembly codes faster, and each call into it costs more.
    this.budget.maxStepRate = this.lzma.kernel ? 2 * this.maxStepRate : this.maxStepRate;
  }

  /** Returns whether all buffered input must be coded, with none held back as lookahead. */
  private isDraining(): boolean {
    return this.finishing || this.flushPending;
  }

  /** Returns how many bytes of `output` can be read. Bytes that a carry may still change are held back. */
  private readableSize(): number {
    return this.output.length - (this.codecOutput ? 0 : this.lzma.carrySize);
  }

  protected canAdvance(): boolean {
    if (this.memberState === MemberState.Ended || this.failure) return false;
    return (
      this.memberState === MemberState.Ending ||
      this.isDraining() ||
      this.lzma.encodableSize(false) > 0 ||
      this.lzma.window.needsMaintenance()
    );
  }

  /** Takes one step of maintenance, filtering, coding, flushing or ending the member, and returns the work done. */
  protected advance(budget: number): number {
    const { lzma } = this;
    this.hasAdvanced = true;
    if (lzma.window.needsMaintenance()) return lzma.maintain(budget);
    if (this.memberState === MemberState.Ending) {
      this.memberState = MemberState.Ended;
      return 0;
    }
    const filterWork = this.filterInput?.(budget) ?? 0;
    if (filterWork > 0) return filterWork;
    const encodableSize = lzma.encodableSize(this.isDraining());
    if (encodableSize > 0) {
      // A block parser cannot move, so bulk input must choose before its first section.
      if (lzma.isBetweenSections() || this.isLongStream() || encoderPools.isForced) this.chooseBackend(true);
      if (lzma.isBetweenSections()) lzma.startSection((size) => this.hasRoomFor?.(size) ?? true);
      return lzma.maintain(budget) || this.encodeData(Math.min(encodableSize, budget));
    }
    if (this.flushPending) this.flush();
    else this.endMember(true);
    this.flushPending = false;
    return 0;
  }
}
