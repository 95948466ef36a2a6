import { checkBoolean, checkInteger } from '../polling/arguments.js';
import { Errno } from '../polling/errno.js';
import type { DecoderFormat, Format, AnyDecoder } from '../polling/format.js';
import { errorAt, type LzipError, errorFromFailure } from '../polling/lzip-error.js';
import { withGuess } from './foreign-input.js';
import { NO_BYTES, Pump, FlushMode } from './pump.js';
import {
  isAllowedTrailing,
  resolveTrailing,
  streamInTrailingData,
  type Trailing,
  TrailingSearch,
  withLooseRemedy,
} from './trailing.js';

/** What the functions and streams that decompress take in every format, beside the decoder's options. */
export interface OutputOptions {
  /** More output than this is a `LzipError` with `Errno.MemError`, raised as soon as it is passed. */
  maxOutputSize?: number | undefined;
  /** zlib's name for `maxOutputSize`. If both are given, the smaller holds. */
  maxOutputLength?: number | undefined;
  /** What may follow the last member. `'ignore'` by default. */
  trailing?: Trailing | undefined;
  /** Input that is cut off gives the data that it holds, unchecked, and no error. Damage is still an error. */
  partial?: boolean | undefined;
}

/** One step searches no more trailing data than this, so that it stays short. */
const TRAILING_STEP = 1 << 16;

/** A member that has passed its checks. The last two are known for lzip only. */
export interface MemberInfo {
  readonly dataSize: number;
  readonly memberSize: number;
  readonly dictionarySize: number | undefined;
  readonly crc: number | undefined;
}

/** Is told of what the input holds beside its data. It must run no pump. */
export interface DecoderObserver {
  /** With the format `'auto'`, gets the one that was chosen, before anything is decoded. */
  formatDetected?(format: Format): void;
  memberDecoded(info: MemberInfo): void;
  /** Gets all that follows the last member, piece by piece; or, if that is refused, its start. */
  trailingData(bytes: Uint8Array): void;
}

/** The output limit that the options set. Throws a RangeError for a bad one. */
export function resolveMaxOutputSize(options?: OutputOptions): number {
  const { maxOutputSize = Infinity, maxOutputLength = Infinity } = options ?? {};
  const problem =
    checkInteger('maxOutputSize', maxOutputSize, 0) ?? checkInteger('maxOutputLength', maxOutputLength, 0);
  if (problem) throw new RangeError(problem);
  return Math.min(maxOutputSize, maxOutputLength);
}

/** The error for passing `maxOutputSize`. */
export function outputLimitError(maxOutputSize: number, position: number): LzipError {
  return errorAt(`the data is larger than maxOutputSize, ${maxOutputSize}`, Errno.MemError, position);
}

/** Decompresses all members, and judges what follows them. */
export class DecoderPump<Options = unknown> extends Pump<AnyDecoder> {
  observer: DecoderObserver | undefined;
  private readonly trailing: Trailing;
  readonly maxOutputSize: number;
  private readonly allowsCut: boolean;
  /** A raw stream has no start to be known by. */
  private readonly isRaw: boolean;
  private given = 0;
  private lastMemberEnd = 0;
  /** Whether the data has ended, at trailing data or at an allowed cut. From then on, input is dropped. */
  private isPastData = false;
  private passedSize = 0;
  /** Set while trailing data must be searched. */
  private trailingSearch: TrailingSearch | undefined;
  private trailingStart = 0;

  constructor(
    public decoderFormat: DecoderFormat<Options>,
    options?: NoInfer<Options> & OutputOptions,
  ) {
    super(decoderFormat.createDecoder(options));
    this.trailing = resolveTrailing(options?.trailing);
    this.maxOutputSize = resolveMaxOutputSize(options);
    const { partial = false } = options ?? {};
    const problem = checkBoolean('partial', partial);
    if (problem) throw new RangeError(problem);
    this.allowsCut = partial;
    this.isRaw = (options as { raw?: unknown } | undefined)?.raw === true;
  }

  /** Counts data that was decoded elsewhere toward `maxOutputSize`. */
  countOutput(size: number): void {
    this.given = Math.min(this.given + size, this.maxOutputSize);
  }

  /** Whether the input so far is whole members or blocks, all decoded, and nothing else. */
  isBetweenMembers(): boolean {
    return this.lastMemberEnd === this.written || !!this.coder.isBetweenBlocks?.();
  }

  coded(): [number, number] {
    return [this.isPastData ? this.written + this.passedSize : this.coder.totalInSize(), this.given];
  }

  protected prepare(): boolean {
    if (this.isPastData) return this.input.length > 0;
    this.write();
    if (this.input.length > 0) return true;
    if (this.flush === FlushMode.Finish) this.coder.finish();
    return this.coder.hasWork();
  }

  protected read(buffer: Uint8Array): number {
    if (this.isPastData) return this.passInput();
    const { coder } = this;
    const allowed = this.maxOutputSize - this.given;
    const count = coder.read(buffer, 0, Math.min(buffer.length, allowed + 1));
    if (count < 0) this.judgeFailure();
    else if (count > allowed) this.error = outputLimitError(this.maxOutputSize, coder.totalInSize());
    else if (coder.memberFinished() && coder.totalInSize() > this.lastMemberEnd) {
      this.lastMemberEnd = coder.totalInSize();
      this.observer?.memberDecoded({
        dataSize: coder.dataPosition(),
        memberSize: coder.memberPosition(),
        dictionarySize: coder.dictionarySize?.(),
        crc: coder.dataCrc?.(),
      });
    }
    const size = Math.min(Math.max(count, 0), allowed);
    this.given += size;
    return size;
  }

  private judgeFailure(): void {
    const { coder, trailing } = this;
    const [failure, position] = [this.failure(), coder.memberPosition()];
    const { errno } = failure;
    const memberStart = coder.totalInSize() - position;
    const isTrailing = memberStart > 0 && isAllowedTrailing(trailing === 'loose' ? 'loose' : 'ignore', errno, position);
    this.isPastData = isTrailing ? trailing !== 'error' : this.allowsCut && errno === Errno.UnexpectedEof;
    if (isTrailing) {
      this.trailingStart = memberStart;
      if (trailing === 'ignore' && !this.isRaw) this.trailingSearch = new TrailingSearch(this.decoderFormat.start);
      this.passTrailing(coder.unusedInput());
    }
    if (this.isPastData) return;
    const error = errorFromFailure(memberStart > 0 ? withLooseRemedy(failure, position) : failure, coder.totalInSize());
    this.error = withGuess(error, coder.unusedInput());
  }

  /** Drops some of the input that follows the data. It gives no output. */
  private passInput(): number {
    const { input } = this;
    this.input = input.length > TRAILING_STEP ? input.subarray(TRAILING_STEP) : NO_BYTES;
    this.passedSize += input.length - this.input.length;
    this.passTrailing(input.subarray(0, TRAILING_STEP));
    return 0;
  }

  private passTrailing(bytes: Uint8Array): void {
    this.observer?.trailingData(bytes);
    const found = this.trailingSearch?.search(bytes) ?? -1;
    if (found >= 0) this.error = streamInTrailingData(this.decoderFormat.name, this.trailingStart + found);
  }
}
