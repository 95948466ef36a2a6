import { ByteQueue } from '../codec/byte-queue.js';
import { copyRange } from '../codec/copy.js';
import type { KernelSource, LzmaEncoder, LzmaSettings } from '../codec/encode/index.js';
import { encoderPools } from '../codec/wasm/pool-choice.js';
import type { Failure } from './failure.js';
import type { Engine } from './polling-coder.js';
import { createReadBudget, type ReadBudget, type ReadLimits, WorkPerMillisecond } from './read-budget.js';

const enum OutputBuffer {
  /** A `read` codes ahead until this many bytes of output are waiting. */
  Capacity = 1 << 16,
}

export const enum MemberState {
  Open,
  /** The member's last bytes are in `output`, but the window still needs maintenance to make room for the next. */
  Ending,
  Ended,
}

/** `LongInputEncoder` for files, or `LzmaEncoder` for messages. A bundle holds only the one that it names. */
export type LzmaEncoderClass = new (settings: LzmaSettings, output: ByteQueue, kernels: KernelSource) => LzmaEncoder;

/**
 * The base class of every format's encoder engine. It holds the read loop, the limits and the counters. A subclass
 * adds its format's header, integrity check, flush and ending.
 */
export abstract class EncoderEngine implements Engine {
  failure: Failure | null = null;
  finishing = false;
  /**
   * Whether the member's input counts as streamed, and not as whole, which gives other output. A `read` before `finish`
   * sets it, and so may the engine's owner.
   */
  isStreamed = false;
  /** The compressed bytes that wait to be read. */
  readonly output = new ByteQueue();
  readonly lzma: LzmaEncoder;
  /** The number of input bytes coded in the current member. */
  memberIn = 0;
  /** Whether all the input in the window must be coded, and `flush` then called. */
  protected flushPending = false;
  private readonly budget: ReadBudget;
  memberState = MemberState.Open;
  /** Whether any step has been taken in this member. */
  private hasAdvanced = false;
  /** The number of output bytes of the current member that have been read. */
  memberRead = 0;
  /** The bytes consumed and produced before the current member. */
  previousMembersIn = 0;
  previousMembersOut = 0;

  /**
   * The codec writes to `codecOutput` if there is one, and otherwise directly to `output`. The subclass must call
   * `lzma.startRun` before anything is coded.
   */
  constructor(
    settings: LzmaSettings & ReadLimits,
    Lzma: LzmaEncoderClass,
    private readonly codecOutput?: ByteQueue,
  ) {
    this.budget = createReadBudget(settings, WorkPerMillisecond.Encoding);
    this.lzma = new Lzma(settings, codecOutput ?? this.output, encoderPools);
    this.lzma.restart();
  }

  writeSize(): number {
    return this.isDraining() ? 0 : this.lzma.window.room();
  }

  write(buffer: Uint8Array, offset: number, size: number): number {
    const count = Math.min(size, this.writeSize());
    if (count > 0) this.lzma.append(buffer, offset, count);
    return count;
  }

  read(buffer: Uint8Array | null, offset: number, size: number): number {
    if (this.failure) return -1;
    const { output, budget } = this;
    this.isStreamed = true;
    budget.start(this.lzma.maxStepRate());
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
    return bytesRead;
  }

  finish(): void {
    if (this.finishing) return;
    this.lzma.prepareFinish?.(this.isStreamed);
    // If nothing has been coded or read yet, all of the input is in the window, and the header can still be changed.
    if (this.memberRead === 0 && !this.hasAdvanced) this.declareSize(this.lzma.heldSize());
    this.finishing = true;
  }

  /** Requests a sync flush, which `read` carries out: all input written so far becomes decodable. */
  syncFlush(): void {
    if (this.finishing) return;
    this.lzma.prepareFlush();
    this.flushPending = true;
  }

  release(): void {
    this.lzma.release();
  }

  finished(): boolean {
    return this.finishing && this.memberFinished() && this.lzma.heldSize() === 0;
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
    return this.lzma.workAhead?.() ?? 0;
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
    // A finished encoder holds no dictionary and no kernel. If another member follows, it starts as the first did.
    if (isLast) this.lzma.release();
    this.lzma.restart();
    this.memberState = this.lzma.window.needsMaintenance() ? MemberState.Ending : MemberState.Ended;
  }

  /** Leaves a member that has been read to its end, and cancels any `finish` or pending flush. */
  protected leaveMember(): void {
    this.previousMembersIn += this.memberIn;
    this.previousMembersOut += this.memberRead;
    this.memberIn = this.memberRead = 0;
    this.finishing = this.flushPending = this.isStreamed = this.hasAdvanced = false;
    this.memberState = MemberState.Open;
  }

  /** Returns whether all buffered input must be coded, with none held back as lookahead. */
  private isDraining(): boolean {
    return this.finishing || this.flushPending;
  }

  /** Returns how many bytes of `output` can be read. Bytes that a carry may still change are held back. */
  private readableSize(): number {
    return this.output.length - (this.codecOutput ? 0 : this.lzma.carrySize);
  }

  canAdvance(): boolean {
    if (this.memberState === MemberState.Ended) return false;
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
    if (lzma.window.needsMaintenance()) return lzma.window.maintain(budget);
    if (this.memberState === MemberState.Ending) {
      this.memberState = MemberState.Ended;
      return 0;
    }
    const filterWork = this.filterInput?.(budget) ?? 0;
    if (filterWork > 0) return filterWork;
    const encodableSize = lzma.encodableSize(this.isDraining());
    if (encodableSize > 0) {
      // The match finder is maintained only once there is something to code.
      const finderWork = lzma.maintain(budget);
      return finderWork > 0 ? finderWork : this.encodeData(Math.min(encodableSize, budget));
    }
    if (this.flushPending) this.flush();
    else this.endMember(/* isLast */ true);
    this.flushPending = false;
    return 0;
  }
}
