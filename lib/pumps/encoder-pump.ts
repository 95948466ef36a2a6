import type { EncoderFormat, AnyEncoder } from '../polling/format.js';
import { errorFromFailure } from '../polling/lzip-error.js';
import { Pump, FlushMode } from './pump.js';

/** A view of the options in which `bulk` is on, unless it is given or each chunk is flushed. */
function withBulkByDefault<Options>(options: Options | undefined): Options {
  if (options !== undefined && typeof options !== 'object') return options;
  const given = (options ?? {}) as Record<string | symbol, unknown>;
  const { bulk = !given.flushEachChunk && !given.flush } = given;
  return new Proxy({}, { get: (_, name) => (name === 'bulk' ? bulk : given[name]) }) as Options;
}

/**
 * Compresses, and restarts members. An encoder's bytes depend on whether `finish` comes before a member's first `read`.
 * Here the data alone decides that, however it is cut into pieces: `finish` comes first if all of it fits the fresh
 * encoder or, for a later member, if the rest is under half of that, which is all the room that is then certain.
 */
export class EncoderPump<Options = unknown> extends Pump<AnyEncoder> {
  /** Gives the size limit of each later member. It is called once the last member's bytes have all been handed out. */
  nextMemberSize: (() => number) | undefined;
  private readonly certainRoom = this.coder.writeSize() / 2;
  private isFirstMember = true;
  private hasReadMember = false;
  /** Whether the encoder has been told of the flush that follows the current piece. */
  private isFlushing = false;

  constructor(encoderFormat: EncoderFormat<Options>, options?: Options) {
    super(encoderFormat.createEncoder(withBulkByDefault(options)));
  }

  coded(): [number, number] {
    const { coder } = this;
    return [coder.totalInSize() + coder.workAhead(), coder.totalOutSize()];
  }

  protected prepare(): boolean {
    const { coder } = this;
    // Restarting only for more data keeps an empty member from the end of the stream.
    if (coder.memberFinished() && this.uncodedSize() > 0) {
      coder.restartMember?.(this.nextMemberSize?.());
      this.isFirstMember = this.hasReadMember = this.isFlushing = false;
    }
    this.write();
    if (this.input.length > 0 || this.mustReadFirst()) return true;
    if (this.flush === FlushMode.None) return this.hasReadMember ? coder.hasWork() : coder.writeSize() < 0;
    if (this.flush === FlushMode.Finish) coder.finish();
    else if (!this.isFlushing) coder.syncFlush?.();
    const hasWork = coder.hasWork();
    this.isFlushing = hasWork && this.flush === FlushMode.Sync;
    return hasWork;
  }

  protected read(buffer: Uint8Array): number {
    const isFilling = !this.hasReadMember && this.input.length > 0 && this.coder.writeSize() > 0;
    if (isFilling && !this.mustReadFirst()) return 0;
    this.hasReadMember = true;
    const count = this.coder.read(buffer);
    if (count < 0) this.error = errorFromFailure(this.failure(), this.coder.totalInSize());
    return Math.max(count, 0);
  }

  protected override endsChunk(): boolean {
    return this.coder.memberFinished();
  }

  private uncodedSize(): number {
    return this.written - this.coder.totalInSize() + this.input.length;
  }

  private mustReadFirst(): boolean {
    return !this.isFirstMember && !this.hasReadMember && this.uncodedSize() >= this.certainRoom;
  }
}
