import { ByteQueue } from '../codec/byte-queue.js';
import { type LzmaDecoder, StopReason } from '../codec/decode/index.js';
import { acquireKernel, isWasmForced } from '../codec/wasm/current-pool.js';
import { checkInteger, checkOptions } from './arguments.js';
import { Errno } from './errno.js';
import { type Failure, failureFromException } from './failure.js';
import { checkFormat } from './format-options.js';
import type { Format } from './format.js';
import type { Engine } from './polling-coder.js';

const INPUT_CAPACITY = 1 << 16;

/** What makes a stream worth one of the few WebAssembly memories. A connection of small messages has none of these. */
const enum WasmThreshold {
  /** Input in hand, with `finish` called. The memory is soon given back. */
  LastInput = 1 << 10,
  /** Input in hand before anything is decoded. */
  FirstInput = 1 << 14,
  /** Data since the decoder last stood at a flush or a member's end, with no input left. */
  UnbrokenData = 1 << 16,
}

/** The stops that mean damage in every format. */
export const CORRUPTION_MESSAGES: Partial<Record<StopReason, string>> = {
  [StopReason.BeyondDictionary]: 'match distance beyond the dictionary',
  [StopReason.BeyondData]: 'match distance beyond the start of the data',
  [StopReason.NonzeroFirstByte]: 'nonzero first LZMA byte',
};

/** The options of every format's decoder. */
export interface CommonDecoderOptions {
  /** A header that asks for a larger dictionary is `Errno.MemError`. No cap by default. */
  maxDictionarySize?: number | undefined;
  /** Caps the uncompressed bytes that one `read` works through, give or take 8 KiB. No cap by default. */
  workLimit?: number | undefined;
}

/** Those options, checked and with their defaults. */
export interface DecoderSettings {
  readonly maxDictionarySize: number;
  readonly workLimit: number;
}

/** The limits that the options ask for, or what is wrong with them. */
export function resolveDecoderOptions(format: Format, options?: CommonDecoderOptions): DecoderSettings | string {
  const { maxDictionarySize = Infinity, workLimit = Infinity } = options ?? {};
  return (
    checkOptions(options) ??
    checkFormat(format, 'decode', options) ??
    checkInteger('maxDictionarySize', maxDictionarySize, 1) ??
    checkInteger('workLimit', workLimit, 1) ?? { maxDictionarySize, workLimit }
  );
}

/** Where decoded bytes wait to be read. */
export interface DecodedOutput {
  unread: number;
  /** Hands out the oldest `count` unread bytes, or drops them if there is no buffer. */
  take(buffer: Uint8Array | null, offset: number, count: number): void;
}

/** The input queue, read loop, work limit, counters and failure of every format's decoder. A format adds its steps. */
export abstract class DecoderEngine implements Engine {
  failure: Failure | null = null;
  finishing = false;

  protected readonly input = new ByteQueue();
  protected sawMember = false;
  /** Whether the member has been checked. The next one waits until its data has been read out. */
  protected memberEnded = false;
  /** Whether a step has used up the input: nothing more comes without a `write` or `finish`. */
  protected needsInput = false;
  protected memberIn = 0;
  protected memberOut = 0;
  protected earlierIn = 0;
  private earlierOut = 0;
  /** The total output when the decoder had last caught up with its peer. */
  private caughtUpAt = 0;
  /** Whether it may move to WebAssembly. */
  protected mayUseWasm = true;

  constructor(
    private readonly limits: DecoderSettings,
    protected readonly lzma: LzmaDecoder,
    private readonly output: DecodedOutput,
  ) {}

  /** Whether the next input bytes belong to no member yet. */
  protected abstract isBetweenMembers(): boolean;
  /** Whether the input in hand allows a step, be it one that fails. */
  protected abstract canStep(): boolean;
  /** Whether the next step must wait for more budget, or for output to be read. */
  protected abstract mustPause(budget: number): boolean;
  /** Takes one step, and gives its work: the bytes decoded, or as many as take the same time. */
  protected abstract step(budget: number): number;
  /** Drops what is known of the current member, so that a header is due. */
  protected abstract forgetMember(): void;

  writeSize(): number {
    return this.finishing ? 0 : INPUT_CAPACITY - this.input.length;
  }

  write(buffer: Uint8Array, offset: number, size: number): number {
    const count = Math.min(size, this.writeSize());
    if (this.input.length === 0 && (!this.lzma.rangeStarted || this.isBetweenMembers()))
      this.caughtUpAt = this.totalOutSize();
    this.input.append(buffer, offset, count);
    if (count > 0) this.needsInput = false;
    return count;
  }

  read(buffer: Uint8Array | null, offset: number, size: number): number {
    const { output } = this;
    if (this.memberFinished()) this.leaveMember();
    let budget = this.limits.workLimit;
    let given = 0;
    do {
      budget = this.advance(budget);
      // The last byte waits until we know whether the member ends with it.
      const ready = this.canAdvance() ? Math.max(output.unread - 1, 0) : output.unread;
      const count = Math.min(ready, size - given);
      output.take(buffer, offset + given, count);
      given += count;
    } while (given < size && budget > 0 && this.canAdvance());
    if (this.finishing && this.finished()) this.lzma.release();
    return this.failure && given === 0 && output.unread === 0 ? -1 : given;
  }

  finish(): void {
    this.finishing = true;
    this.needsInput = false;
  }

  /** Goes back to the state of a new decoder, but keeps the storage. */
  reset(): void {
    this.input.start = this.input.end;
    this.leaveMember();
    this.finishing = this.sawMember = false;
    this.earlierIn = this.earlierOut = this.caughtUpAt = 0;
  }

  release(): void {
    this.lzma.release();
  }

  finished(): boolean {
    return this.finishing && this.sawMember && this.isBetweenMembers() && this.output.unread + this.input.length === 0;
  }

  memberFinished(): boolean {
    return this.memberEnded && this.output.unread === 0 && !this.failure;
  }

  hasWork(): boolean {
    return this.output.unread > 0 || this.canStep();
  }

  dataPosition(): number {
    return this.memberOut;
  }

  memberPosition(): number {
    return this.memberIn;
  }

  totalInSize(): number {
    return this.earlierIn + this.memberIn;
  }

  totalOutSize(): number {
    return this.earlierOut + this.memberOut;
  }

  /** A copy of the input that has not been consumed. */
  unusedInput(): Uint8Array<ArrayBuffer> {
    return this.input.peek(Infinity).slice();
  }

  /** Whether to judge the input where a header of `size` bytes is due. After a member, none need come. */
  protected isHeaderDue(size: number): boolean {
    const { length } = this.input;
    return this.finishing ? length > 0 || !this.sawMember : length >= size;
  }

  /** Whether a dictionary is within the cap. If not, the stream fails. */
  protected checkDictionaryLimit(size: number): boolean {
    const cap = this.limits.maxDictionarySize;
    if (size <= cap) return true;
    const cause = `dictionary size ${size} is over maxDictionarySize, ${cap}`;
    this.failWith({ errno: Errno.MemError, cause, reason: 'dictionary limit' });
    return false;
  }

  /** To be called before a step that decodes data, once the window has been reset for it. */
  protected useWasmIfWorthwhile(): void {
    const inHand = this.input.length;
    const decoded = this.totalOutSize();
    const isWorthIt =
      decoded - this.caughtUpAt >= WasmThreshold.UnbrokenData ||
      inHand >= (this.finishing ? WasmThreshold.LastInput : decoded === 0 ? WasmThreshold.FirstInput : Infinity);
    if ((isWorthIt || isWasmForced()) && this.mayUseWasm) this.lzma.moveToWasm(acquireKernel);
  }

  /** Counts the part of the member that another decoder has read, in the member's positions but in no total. */
  protected startWithinMember(position: number, dataPosition: number): void {
    this.earlierIn = -(this.memberIn = position);
    this.earlierOut = -(this.memberOut = dataPosition);
  }

  /** Drops the member's unread data and any error. */
  protected leaveMember(): void {
    const { output } = this;
    this.earlierIn += this.memberIn;
    this.earlierOut += this.memberOut - output.unread;
    this.memberIn = this.memberOut = output.unread = 0;
    this.memberEnded = this.needsInput = false;
    this.failure = null;
    this.forgetMember();
  }

  protected consume(count: number): void {
    this.input.start += count;
    this.memberIn += count;
  }

  /** Waits for more of `part`, or fails if no more will come. */
  protected needInput(part: string): void {
    this.needsInput = true;
    if (!this.finishing) return;
    this.consume(this.input.length);
    this.fail(Errno.UnexpectedEof, `input ends in ${part}`);
  }

  protected fail(errno: Errno, cause: string): void {
    this.failWith({ errno, cause });
  }

  protected failWith(failure: Failure, position = this.totalInSize()): void {
    this.failure = { ...failure, position };
  }

  private canAdvance(): boolean {
    return !this.failure && !this.memberEnded && this.canStep();
  }

  /** Works until the input, the output's room or the budget runs out. Gives what is left of the budget. */
  private advance(budget: number): number {
    try {
      while (this.canAdvance() && !this.mustPause(budget)) budget -= this.step(budget);
    } catch (error) {
      // Caught here so that what was decoded before is still handed out.
      this.failure = failureFromException(error);
    }
    return budget;
  }
}
