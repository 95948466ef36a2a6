import { Errno } from '../polling/errno.js';
import { failureFromException } from '../polling/failure.js';
import { LzipError, errorFromFailure } from '../polling/lzip-error.js';

/** One direction of one kind of frame. It gets valid arguments only, and may throw. */
export interface FrameCodec {
  /** Makes a frame of a message, or a message of a frame. */
  code(input: Uint8Array): Uint8Array<ArrayBuffer>;
  reset(): void;
  release(): void;
}

/** The rules that both directions share: a failure stops all work until `reset`, and `close` for good. */
export class Channel {
  private failure: LzipError | null = null;

  constructor(private codec: FrameCodec | null) {}

  code(input: Uint8Array): Uint8Array<ArrayBuffer> {
    const codec = this.openCodec();
    if (this.failure) {
      const message = `both ends must be reset after an earlier error: ${this.failure.message}`;
      throw new LzipError(message, Errno.SequenceError, 0);
    }
    try {
      return codec.code(input);
    } catch (error) {
      throw this.fail(error);
    }
  }

  reset(): void {
    const codec = this.openCodec();
    try {
      codec.reset();
      this.failure = null;
    } catch (error) {
      throw this.fail(error);
    }
  }

  close(): void {
    this.codec?.release();
    this.codec = null;
  }

  private openCodec(): FrameCodec {
    if (!this.codec) throw new LzipError('the coder is closed', Errno.BadArgument, 0);
    return this.codec;
  }

  private fail(error: unknown): LzipError {
    return (this.failure = error instanceof LzipError ? error : errorFromFailure(failureFromException(error)));
  }
}
