import type { EncoderFormat, AnyEncoder } from '../polling/format.js';
import { errorFromFailure } from '../polling/lzip-error.js';
import { Pump, FlushMode } from './pump.js';

/**
 * Returns a view of the options in which `bulk`, which lets the encoder hold input back for a faster search, defaults
 * to true. It defaults to false if each chunk is to be flushed, by `flushEachChunk` or by zlib's option `flush`.
 * Options that are not an object are returned as they are, for the encoder to refuse.
 */
function withBulkByDefault<Options>(options: Options | undefined): Options {
  if (options !== undefined && typeof options !== 'object') return options;
  const original = (options ?? {}) as Record<string | symbol, unknown>;
  const { bulk = !original.flushEachChunk && !original.flush } = original;
  return new Proxy({}, { get: (_, name) => (name === 'bulk' ? bulk : original[name]) }) as Options;
}

/**
 * Drives an encoder over chunks of input, and starts a new lzip member whenever one reaches its size limit.
 * `Pump.process` calls `prepare`, which writes input and returns whether there is work to do, and then `read`.
 *
 * An encoder's output depends on whether `finish` is called before a member's first `read`. If it is, the encoder can
 * search all the data at once, and fit an lzip or .lzma header to its size. This pump makes the order depend only on
 * the data, and not on how it is divided into chunks. For the first member, `finish` comes first if all the data fits
 * in the new encoder's input buffer. For a later member, it comes first if the remaining data is less than half that
 * size, because only that much buffer space is guaranteed after a restart.
 */
export class EncoderPump<Options = unknown> extends Pump<AnyEncoder> {
  /**
   * Returns the size limit of each member after the first. It is called once all of the previous member has been
   * yielded.
   */
  nextMemberSize: (() => number) | undefined;
  /** How much input the encoder is sure to have space for at the start of a later member. */
  private readonly guaranteedSpace = this.coder.writeSize() / 2;
  private isFirstMember = true;
  /** Whether the encoder's `read` has been called for the current member. */
  private hasStartedReading = false;
  /** Whether a sync flush has been requested from the encoder, and has not yet been read out. */
  private isFlushing = false;

  constructor(encoderFormat: EncoderFormat<Options>, options?: Options) {
    super(encoderFormat.createEncoder(withBulkByDefault(options)));
  }

  progressCounts(): [number, number] {
    const { coder } = this;
    // `workAhead` counts the searching already done on input that has not been coded yet.
    return [coder.totalInSize() + coder.workAhead(), coder.totalOutSize()];
  }

  protected prepare(): boolean {
    const { coder } = this;
    // A member is restarted only if there is more data, so that the stream does not end with an empty member.
    if (coder.memberFinished() && this.uncodedSize() > 0) {
      coder.restartMember?.(this.nextMemberSize?.());
      this.isFirstMember = this.hasStartedReading = this.isFlushing = false;
    }
    this.write();
    if (this.input.length > 0 || this.mustReadFirst()) return true;
    // The first `read` is put off, since `finish` may yet come before it. But a negative `writeSize` means that the
    // encoder has failed, and only `read` reports that.
    if (this.flush === FlushMode.None) return this.hasStartedReading ? coder.hasWork() : coder.writeSize() < 0;
    if (this.flush === FlushMode.Finish) coder.finish();
    else if (!this.isFlushing) coder.syncFlush?.();
    const hasWork = coder.hasWork();
    this.isFlushing = hasWork && this.flush === FlushMode.Sync;
    return hasWork;
  }

  protected read(buffer: Uint8Array): number {
    // `prepare` writes a limited amount at a time, so filling the encoder before the first `read` can take several
    // steps.
    const isFilling = !this.hasStartedReading && this.input.length > 0 && this.coder.writeSize() > 0;
    if (isFilling && !this.mustReadFirst()) return 0;
    this.hasStartedReading = true;
    const count = this.coder.read(buffer);
    if (count < 0) this.error = errorFromFailure(this.failure(), this.coder.totalInSize());
    return Math.max(count, 0);
  }

  protected override endsChunk(): boolean {
    return this.coder.memberFinished();
  }

  /** Returns how much input has yet to be encoded, whether or not it has been written to the encoder. */
  private uncodedSize(): number {
    return this.inputWritten - this.coder.totalInSize() + this.input.length;
  }

  /** Returns whether this is a later member with so much data left that its first `read` must come before `finish`. */
  private mustReadFirst(): boolean {
    return !this.isFirstMember && !this.hasStartedReading && this.uncodedSize() >= this.guaranteedSpace;
  }
}
