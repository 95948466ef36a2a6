import { checkBoolean, throwIfBadOption } from '../polling/arguments.js';
import { Errno } from '../polling/errno.js';
import type { DecoderFormat, AnyDecoder } from '../polling/format.js';
import { errorFromFailure } from '../polling/lzip-error.js';
import { addFormatGuess } from './foreign-input.js';
import { ChunkEnd, NO_BYTES, Pump, FlushMode } from './pump.js';
import {
  isAllowedTrailing,
  resolveTrailing,
  streamInTrailingDataError,
  type Trailing,
  TrailingSearch,
  suggestLoose,
} from './trailing.js';

/** Options that the decompressing functions and streams accept in every format, in addition to the decoder's. */
export interface OutputOptions {
  /** What may follow the last member. `'ignore'` by default. */
  trailing?: Trailing | undefined;
  /**
   * If true, truncated input is not an error, and yields the data that it holds, unverified. Corrupt input is still an
   * error.
   */
  partial?: boolean | undefined;
}

/** Most bytes of trailing data searched in one step, so that a step stays short. */
const TRAILING_STEP_SIZE = 1 << 16;

/** Decompresses all members, and applies the `OutputOptions`, which are the rules for how the input may end. */
export class DecoderPump<Options = unknown> extends Pump<AnyDecoder> {
  private readonly trailing: Trailing;
  private readonly allowsTruncation: boolean;
  /** A raw stream has no header to recognize it by, so its trailing data is not searched for another stream. */
  private readonly isRaw: boolean;
  readonly singleMember: boolean;
  private outputSize = 0;
  /** The input position at which the latest complete member ended. */
  private lastMemberEnd = 0;
  /** Whether the data has ended, at trailing data or at an allowed truncation. From then on, input is skipped. */
  private isPastData = false;
  /** Bytes of input that were skipped, and so never written to the decoder. */
  private skippedSize = 0;
  /** Set if the trailing data must be searched for the start of another stream. */
  private trailingSearch: TrailingSearch | undefined;
  /** The input position at which the trailing data starts. */
  private trailingStart = 0;

  constructor(
    public decoderFormat: DecoderFormat<Options>,
    options?: NoInfer<Options> & OutputOptions,
  ) {
    super(decoderFormat.createDecoder(options));
    const { trailing, partial = false, raw, singleMember } = (options ?? {}) as OutputOptions & Record<string, unknown>;
    throwIfBadOption(checkBoolean('partial', partial));
    this.trailing = resolveTrailing(trailing);
    this.allowsTruncation = partial;
    this.isRaw = raw === true;
    this.singleMember = singleMember === true;
    if (this.singleMember && this.trailing === 'error')
      throw new RangeError("trailing: 'error' contradicts singleMember, which never looks at what follows the member");
  }

  /** Returns whether the input so far consists only of whole members or .xz blocks, all of them decoded. */
  isBetweenMembers(): boolean {
    return !this.hasStopped() && (this.lastMemberEnd === this.inputWritten || !!this.coder.isBetweenBlocks?.());
  }

  progressCounts(): [number, number] {
    return [this.isPastData ? this.inputWritten + this.skippedSize : this.coder.totalInSize(), this.outputSize];
  }

  protected prepare(): boolean {
    if (this.hasStopped()) return false;
    if (this.isPastData) return this.input.length > 0;
    this.write();
    if (this.input.length > 0) return true;
    if (this.flush === FlushMode.Finish) this.coder.finish();
    return this.coder.hasWork();
  }

  protected read(buffer: Uint8Array): number {
    if (this.isPastData) return this.skipInput();
    const { coder } = this;
    const count = coder.read(buffer);
    if (count < 0) this.handleFailure();
    else if (coder.memberFinished() && coder.totalInSize() > this.lastMemberEnd) {
      this.lastMemberEnd = coder.totalInSize();
      if (this.singleMember) this.chunkEnd = ChunkEnd.Data;
      this.onMemberDecoded?.();
    }
    const size = Math.max(count, 0);
    this.outputSize += size;
    return size;
  }

  protected onMemberDecoded?(): void;

  /** Returns whether `singleMember` is set, and that member has been decoded. */
  private hasStopped(): boolean {
    return this.singleMember && this.lastMemberEnd > 0;
  }

  /**
   * Decides what the decoder's failure means. Allowed trailing data and an allowed truncation end the data normally.
   * Anything else sets `error`.
   */
  private handleFailure(): void {
    const { coder, trailing } = this;
    const [failure, position] = [this.failure(), coder.memberPosition()];
    const { errno } = failure;
    const memberStart = coder.totalInSize() - position;
    // `'error'` recognizes trailing data by the same rule as `'ignore'`, so that an observer sees what is refused.
    const rule = trailing === 'error' ? 'ignore' : trailing;
    const isTrailing = memberStart > 0 && isAllowedTrailing(rule, errno, position);
    const isAllowedTruncation = this.allowsTruncation && errno === Errno.UnexpectedEof;
    this.isPastData = isTrailing ? trailing !== 'error' : isAllowedTruncation;
    if (isTrailing) {
      this.trailingStart = memberStart;
      if (trailing === 'ignore' && !this.isRaw) this.trailingSearch = new TrailingSearch(this.decoderFormat.start);
      this.handleTrailingData(coder.unusedInput());
    }
    if (this.isPastData) return;
    const error = errorFromFailure(memberStart > 0 ? suggestLoose(failure, position) : failure, coder.totalInSize());
    this.error = addFormatGuess(error, coder.unusedInput());
  }

  /** Skips one step's worth of the input that follows the data. Returns 0, the size of its output. */
  private skipInput(): number {
    const { input } = this;
    this.input = input.length > TRAILING_STEP_SIZE ? input.subarray(TRAILING_STEP_SIZE) : NO_BYTES;
    this.skippedSize += input.length - this.input.length;
    this.handleTrailingData(input.subarray(0, TRAILING_STEP_SIZE));
    return 0;
  }

  /** Takes the next part of the trailing data, and sets `error` if the search finds another stream in it. */
  protected handleTrailingData(bytes: Uint8Array): void {
    const found = this.trailingSearch?.search(bytes) ?? -1;
    if (found >= 0) this.error = streamInTrailingDataError(this.decoderFormat.name, this.trailingStart + found);
  }
}
