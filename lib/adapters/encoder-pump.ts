import { Encoder } from '../lzip/encoder.js';
import type { EncoderOptions } from '../lzip/encoder-settings.js';
import { Errno } from '../polling/errno.js';
import { Pump, Then } from './pump.js';

/** Compresses, and restarts members. The bytes do not depend on how the input was cut into pieces. */
export class EncoderPump extends Pump<Encoder> {
  private written = 0;
  /** Whether the encoder has been told of the flush that follows the current piece. */
  private isFlushing = false;
  /** Half of a fresh encoder's room is at least its dictionary. */
  private readonly fullHeaderSize = this.coder.writeSize() / 2;

  constructor(options?: EncoderOptions) {
    super(new Encoder(options));
  }

  protected prepare(): boolean {
    const { coder } = this;
    // Restarting only for more data keeps an empty member from the end of the stream.
    if (coder.memberFinished() && this.backlog() + this.input.length > 0) {
      coder.restartMember();
      this.isFlushing = false;
    }
    this.written += this.write();
    if (this.input.length > 0) return true;
    if (this.sequel === Then.End) coder.finish();
    if (this.sequel === Then.Flush && !this.isFlushing) coder.syncFlush();
    const hasWork = coder.hasWork() && !this.isHeaderUndecided();
    this.isFlushing = hasWork && this.sequel === Then.Flush;
    return hasWork;
  }

  protected read(buffer: Uint8Array): number {
    const count = this.isHeaderUndecided() ? 0 : this.coder.read(buffer);
    if (count < 0) this.error = this.coderError();
    return Math.max(count, 0);
  }

  private backlog(): number {
    return this.written - this.coder.totalInSize();
  }

  /** Reading fixes the header, so it waits while the data may yet turn out smaller than the dictionary. */
  private isHeaderUndecided(): boolean {
    const { coder } = this;
    const mayGetMore = this.input.length > 0 ? coder.writeSize() > 0 : this.sequel === Then.More;
    return (
      mayGetMore && coder.errno() === Errno.Ok && coder.dataPosition() === 0 && this.backlog() < this.fullHeaderSize
    );
  }
}
