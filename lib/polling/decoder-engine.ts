import { ByteQueue } from '../codec/byte-queue.js';
import { type LzmaDecoder, StopReason } from '../codec/decode/index.js';
import { decoderPools } from '../codec/wasm/pool-choice.js';
import { checkBoolean, checkInteger } from './arguments.js';
import { Errno } from './errno.js';
import { type Failure, failureFromException } from './failure.js';
import type { Format } from './format.js';
import { CallKind, checkRefusals } from './option-table.js';
import { type OutputLimit, outputLimitFailure, type OutputLimitOptions, resolveOutputLimit } from './output-limit.js';
import type { Engine } from './polling-coder.js';
import {
  createReadBudget,
  type ReadBudget,
  type ReadLimitOptions,
  type ReadLimits,
  resolveReadLimits,
  WorkPerMillisecond,
} from './read-budget.js';

/** Most input bytes that a decoder buffers. */
const INPUT_CAPACITY = 1 << 16;
/** Most bytes decoded in one step, for each millisecond of a time limit. */
const MAX_STEP_RATE = 1 << 15;

/**
 * WebAssembly memories are scarce, because each reserves gigabytes of address space. So a stream acquires one only when
 * it reaches one of these sizes. A long-lived connection that carries small messages reaches none of them.
 */
const enum WasmThreshold {
  /** Bytes of buffered input once `finish` has been called. This is low because the memory will soon be released. */
  LastInput = 1 << 10,
  /** Bytes of buffered input before anything has been decoded. */
  FirstInput = 1 << 14,
  /** Bytes decoded since the decoder last ran out of input exactly at a flush or at the end of a member. */
  ContinuousData = 1 << 16,
}

/** The error messages for the stop reasons that mean corrupt data in every format. */
export const CORRUPTION_MESSAGES: Partial<Record<StopReason, string>> = {
  [StopReason.BeyondDictionary]: 'match distance beyond the dictionary',
  [StopReason.BeyondData]: 'match distance beyond the start of the data',
  [StopReason.NonzeroFirstByte]: 'nonzero first LZMA byte',
};

/** The options that every format's decoder accepts. */
export interface CommonDecoderOptions extends OutputLimitOptions, ReadLimitOptions {
  /**
   * The largest dictionary to accept, in bytes. A header that asks for more is an `Errno.MemError`. There is no limit
   * by default.
   */
  maxDictionarySize?: number | undefined;
  /**
   * Stops at the end of the first lzip member, or of the first .xz or .lzma stream, without waiting for more input.
   * `unusedInput()` then returns what followed it. Off by default.
   */
  singleMember?: boolean | undefined;
}

/** The values of `CommonDecoderOptions`, checked and with the defaults filled in. */
export interface DecoderSettings extends ReadLimits {
  readonly maxDictionarySize: number;
  readonly singleMember: boolean;
  /** The limit on all of the output, if there is one. */
  readonly outputLimit?: OutputLimit;
}

/** Returns the settings for the options, or an error message if they are invalid. */
export function resolveDecoderOptions(format: Format, options?: CommonDecoderOptions): DecoderSettings | string {
  const { maxDictionarySize = Infinity, singleMember = false } = options ?? {};
  const limits = resolveReadLimits(options);
  if (typeof limits === 'string') return limits;
  const outputLimit = resolveOutputLimit(options);
  if (typeof outputLimit === 'string') return outputLimit;
  return (
    checkRefusals(CallKind.Decoder, format, options) ??
    checkInteger('maxDictionarySize', maxDictionarySize, 1) ??
    checkBoolean('singleMember', singleMember) ?? { ...limits, maxDictionarySize, singleMember, outputLimit }
  );
}

/** The buffer in which decoded bytes wait to be read. */
export interface DecodedOutput {
  unread: number;
  /** Copies the oldest `count` unread bytes to `buffer`, or discards them if it is null. */
  take(buffer: Uint8Array | null, offset: number, count: number): void;
}

/**
 * The base class of every format's decoder engine, which is the state machine behind a public `Decoder`. It holds the
 * input queue, the read loop, the limits, the counters and the failure. A subclass parses its format one `step` at
 * a time.
 *
 * A member is an lzip member, an .xz or .lzma stream, or a message. A `budget` is the most work that a step may do.
 */
export abstract class DecoderEngine implements Engine {
  failure: Failure | null = null;
  finishing = false;
  /** How many bytes count toward the output limit: those that have been read. */
  deliveredSize = 0;

  readonly input = new ByteQueue();
  /** Whether the start of a member has been seen. Input with no member at all is an error. */
  sawMember = false;
  /** Whether the member has been decoded and verified. The next one does not start until its data has been read. */
  memberEnded = false;
  /** Whether a step has run out of input, so that decoding cannot continue until a `write` or `finish`. */
  needsInput = false;
  /** The bytes consumed and produced in the current member. */
  memberIn = 0;
  memberOut = 0;
  /** The bytes consumed and produced before the current member. */
  previousMembersIn = 0;
  previousMembersOut = 0;
  /** The total output when the decoder last ran out of input exactly at a flush or at the end of a member. */
  caughtUpAt = 0;
  /** Whether this decoder may move to WebAssembly. */
  mayUseWasm = true;
  private readonly budget: ReadBudget;

  constructor(
    readonly limits: DecoderSettings,
    readonly lzma: LzmaDecoder,
    public output: DecodedOutput,
  ) {
    this.budget = createReadBudget(limits, WorkPerMillisecond.Decoding);
  }

  /** Returns whether the decoder is outside any member, so that a header would come next. */
  protected abstract isBetweenMembers(): boolean;
  /** Returns whether there is enough input for a step, even if that step would fail. */
  protected abstract canStep(): boolean;
  /** Returns whether the next step must wait for more budget, or for output to be read. */
  protected abstract mustPause(budget: number): boolean;
  /** Takes one step, and returns its work: the bytes decoded, or as many as could be decoded in the same time. */
  protected abstract step(budget: number): number;
  /** Clears the format's state for the current member, so that a header is expected next. */
  protected abstract resetMemberState(): void;

  writeSize(): number {
    return this.finishing || this.hasStopped() ? 0 : INPUT_CAPACITY - this.input.length;
  }

  write(buffer: Uint8Array, offset: number, size: number): number {
    const count = Math.min(size, this.writeSize());
    // A stream that keeps catching up at a flush or a member's end carries messages, and should not get a kernel.
    const isAtFlush = !this.lzma.rangeStarted;
    if (this.input.length === 0 && (isAtFlush || this.isBetweenMembers())) this.caughtUpAt = this.totalOutSize();
    this.input.append(buffer, offset, count);
    if (count > 0) this.needsInput = false;
    return count;
  }

  read(buffer: Uint8Array | null, offset: number, size: number): number {
    if (this.memberFinished() && !this.hasStopped()) this.leaveMember();
    this.budget.start(MAX_STEP_RATE);
    if (this.lzma.hibernation && !this.wake()) return 0;
    let bytesRead = 0;
    do {
      this.advance();
      bytesRead += this.takeOutput(buffer, offset + bytesRead, size - bytesRead);
    } while (bytesRead < size && this.budget.allowance > 0 && this.canAdvance());
    if (this.finished()) this.lzma.release();
    return this.failure && bytesRead === 0 && this.output.unread === 0 ? -1 : bytesRead;
  }

  finish(): void {
    this.finishing = true;
    this.needsInput = false;
  }

  /** Restores the state of a new decoder, but keeps the allocated buffers. */
  reset(): void {
    this.input.start = this.input.end;
    this.lzma.hibernation = null;
    this.leaveMember();
    this.finishing = this.sawMember = false;
    this.previousMembersIn = this.previousMembersOut = this.caughtUpAt = this.deliveredSize = 0;
  }

  release(): void {
    this.lzma.release();
  }

  finished(): boolean {
    const isAtEnd = this.finishing && this.sawMember && this.isBetweenMembers() && this.input.length === 0;
    return (isAtEnd || this.hasStopped()) && this.output.unread === 0;
  }

  memberFinished(): boolean {
    return this.memberEnded && this.output.unread === 0 && !this.failure;
  }

  hasWork(): boolean {
    return this.output.unread > 0 || (!this.hasStopped() && this.canStep());
  }

  dataPosition(): number {
    return this.memberOut;
  }

  memberPosition(): number {
    return this.memberIn;
  }

  totalInSize(): number {
    return this.previousMembersIn + this.memberIn;
  }

  totalOutSize(): number {
    return this.previousMembersOut + this.memberOut;
  }

  /** Returns a copy of the input that has not been consumed. */
  unusedInput(): Uint8Array<ArrayBuffer> {
    return this.input.peek(Infinity).slice();
  }

  /** Returns whether the data has ended by itself, so that all further input is left for `unusedInput`. */
  protected hasStopped(): boolean {
    return this.memberEnded && this.limits.singleMember;
  }

  /**
   * Returns whether to check the input for a header of `size` bytes. Before `finish`, that waits for all of those
   * bytes. After it, any input is checked, and empty input is too unless there has been a member.
   */
  protected canCheckHeader(size: number): boolean {
    const { length } = this.input;
    return this.finishing ? length > 0 || !this.sawMember : length >= size;
  }

  /** Returns whether a dictionary size is within `maxDictionarySize`. If it is not, fails the stream. */
  protected checkDictionaryLimit(size: number): boolean {
    const maxSize = this.limits.maxDictionarySize;
    if (size <= maxSize) return true;
    const cause = `dictionary size ${size} is over maxDictionarySize, ${maxSize}`;
    this.failWith({ errno: Errno.MemError, cause, reason: 'dictionary limit' });
    return false;
  }

  /**
   * Moves decoding to WebAssembly if the stream has reached a `WasmThreshold`. Call it before each step that decodes
   * data, after the window has been reset for that data.
   */
  protected useWasmIfWorthwhile(): void {
    const bufferedSize = this.input.length;
    const decoded = this.totalOutSize();
    const isContinuous = decoded - this.caughtUpAt >= WasmThreshold.ContinuousData;
    const hasLongStart = decoded === 0 && bufferedSize >= WasmThreshold.FirstInput;
    const hasLongEnd = this.finishing && bufferedSize >= WasmThreshold.LastInput;
    const isWorthwhile = isContinuous || hasLongStart || hasLongEnd || decoderPools.isForced;
    if (isWorthwhile && this.mayUseWasm) this.lzma.moveToWasm(decoderPools.acquire);
  }

  /**
   * Starts partway through a member whose beginning another decoder has read. That beginning counts in `memberPosition`
   * and `dataPosition`, but the negative `previousMembersIn` and `previousMembersOut` keep it out of the totals.
   */
  protected startWithinMember(position: number, dataPosition: number): void {
    this.previousMembersIn = -(this.memberIn = position);
    this.previousMembersOut = -(this.memberOut = dataPosition);
  }

  /** Leaves the current member: adds its counts to the totals, and discards its unread data and any error. */
  protected leaveMember(): void {
    const { output } = this;
    this.previousMembersIn += this.memberIn;
    this.previousMembersOut += this.memberOut - output.unread;
    this.memberIn = this.memberOut = output.unread = 0;
    this.memberEnded = this.needsInput = false;
    this.failure = null;
    this.resetMemberState();
  }

  protected consume(count: number): void {
    this.input.start += count;
    this.memberIn += count;
  }

  /** Waits for more input, or fails if `finish` has been called. `expectedField` is named in the error message. */
  protected waitOrFail(expectedField: string): void {
    this.needsInput = true;
    if (!this.finishing) return;
    this.consume(this.input.length);
    this.fail(Errno.UnexpectedEof, `input ends in ${expectedField}`);
  }

  protected fail(errno: Errno, cause: string): void {
    this.failWith({ errno, cause });
  }

  protected failWith(failure: Failure, position = this.totalInSize()): void {
    this.failure = { ...failure, position };
  }

  /** Wakes the codec if there is work for it, as far as the budget allows. Returns whether it is awake. */
  private wake(): boolean {
    const { lzma, budget } = this;
    while (lzma.hibernation && budget.allowance > 0 && this.hasWork())
      budget.spend(lzma.hibernation.wake(budget.allowance));
    return !lzma.hibernation;
  }

  private canAdvance(): boolean {
    return !this.failure && !this.memberEnded && this.canStep();
  }

  /** Moves up to `size` bytes of output to `buffer`, and returns their count. It enforces the output limit. */
  private takeOutput(buffer: Uint8Array | null, offset: number, size: number): number {
    const { output } = this;
    const { outputLimit } = this.limits;
    const allowedSize = Math.max((outputLimit?.size ?? Infinity) - this.deliveredSize, 0);
    if (output.unread > allowedSize) this.failWith(outputLimitFailure(outputLimit!));
    // Hold back the last byte until it is known whether the member ends with it, so that `memberFinished` becomes
    // true in the same `read` that returns the member's last byte.
    const readableSize = this.canAdvance() ? Math.max(output.unread - 1, 0) : output.unread;
    const count = Math.min(readableSize, size, allowedSize);
    output.take(buffer, offset, count);
    this.deliveredSize += count;
    // What lies beyond the limit is dropped.
    if (count === allowedSize) output.take(null, 0, output.unread);
    return count;
  }

  /** Takes steps until the input, the room for output or the budget runs out. */
  private advance(): void {
    const { budget } = this;
    try {
      while (this.canAdvance() && !this.mustPause(budget.allowance)) budget.spend(this.step(budget.allowance));
    } catch (error) {
      // The error is caught here so that `read` still returns the bytes that were decoded before it.
      this.failure = failureFromException(error);
    }
  }
}
