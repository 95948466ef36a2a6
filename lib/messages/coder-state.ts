import { Errno } from '../polling/errno.js';
import { failureFromException } from '../polling/failure.js';
import { LzipError, errorFromFailure } from '../polling/lzip-error.js';

/** Encodes or decodes one frame format. Its caller validates the arguments, and its methods may throw. */
export interface FrameCodec {
  /** Returns the frame for a message if this is an encoder, or the message in a frame if it is a decoder. */
  process(input: Uint8Array): Uint8Array<ArrayBuffer>;
  reset(): void;
  release(): void;
}

/**
 * Wraps a `FrameCodec` in the rules that `MessageEncoder` and `MessageDecoder` share. After an error, coding fails
 * until `reset` is called. After `close`, both coding and `reset` fail permanently.
 */
export class MessageCoderState {
  private lastError: LzipError | null = null;

  constructor(private codec: FrameCodec | null) {}

  process(input: Uint8Array): Uint8Array<ArrayBuffer> {
    const codec = this.codecOrThrow();
    if (this.lastError) {
      const message = `both ends must be reset after an earlier error: ${this.lastError.message}`;
      throw new LzipError(message, Errno.SequenceError, 0);
    }
    try {
      return codec.process(input);
    } catch (error) {
      throw this.recordError(error);
    }
  }

  reset(): void {
    const codec = this.codecOrThrow();
    try {
      codec.reset();
      this.lastError = null;
    } catch (error) {
      throw this.recordError(error);
    }
  }

  close(): void {
    this.codec?.release();
    this.codec = null;
  }

  private codecOrThrow(): FrameCodec {
    if (!this.codec) throw new LzipError('the coder is closed', Errno.BadArgument, 0);
    return this.codec;
  }

  /** Converts an exception to a LzipError, stores it so that later calls fail, and returns it. */
  private recordError(error: unknown): LzipError {
    return (this.lastError = error instanceof LzipError ? error : errorFromFailure(failureFromException(error)));
  }
}
