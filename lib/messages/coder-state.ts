import { Errno } from '../polling/errno.js';
import { failureFromException } from '../polling/failure.js';
import { LzipError, errorFromFailure } from '../polling/lzip-error.js';

/** Encodes or decodes one frame format. Its caller validates the arguments, and its methods may throw. */
export interface FrameCodec {
  /** Returns the frame for a message if this is an encoder, or the message in a frame if it is a decoder. */
  process(input: Uint8Array): Uint8Array<ArrayBuffer>;
  /** Returns a frame that holds the message as it is, and changes no state. It is present if the format has those. */
  store?(message: Uint8Array): Uint8Array<ArrayBuffer>;
  /** Whether each frame starts afresh, so that an error does not affect later frames. */
  readonly isIndependent?: boolean;
  /** Returns an encoder's last frame. It is present if the format has an end. */
  finish?(): Uint8Array<ArrayBuffer>;
  /** Returns whether a decoder's latest frame was the peer's last. It is present if the format has an end. */
  hasPeerFinished?(): boolean;
  reset(): void;
  release(): void;
}

/**
 * Wraps a `FrameCodec` in the rules that `MessageEncoder` and `MessageDecoder` share. After an error or `finish`,
 * coding fails until `reset` is called. After `close`, both coding and `reset` fail permanently.
 */
export class MessageCoderState {
  /** Why coding must fail until `reset`, if it must. */
  private refusal: string | null = null;

  constructor(private codec: FrameCodec | null) {}

  process(input: Uint8Array): Uint8Array<ArrayBuffer> {
    const codec = this.readyCodec();
    try {
      return codec.process(input);
    } catch (error) {
      throw this.recordError(error);
    }
  }

  store(message: Uint8Array): Uint8Array<ArrayBuffer> {
    const codec = this.readyCodec();
    if (!codec.store) throw new RangeError('compress: false needs compact frames');
    return codec.store(message);
  }

  finish(): Uint8Array<ArrayBuffer> {
    const codec = this.readyCodec();
    if (!codec.finish) {
      const message = "finish needs frames: 'lzlib', since compact frames have no end; MessageStreamEncoder has one";
      throw new LzipError(message, Errno.BadArgument, 0);
    }
    this.refusal = 'the encoder has finished; reset it to start a new member';
    try {
      return codec.finish();
    } catch (error) {
      throw this.recordError(error);
    }
  }

  /** Returns the codec, or null if it may not code now. */
  activeCodec(): FrameCodec | null {
    return this.refusal ? null : this.codec;
  }

  reset(): void {
    const codec = this.codecOrThrow();
    try {
      codec.reset();
      this.refusal = null;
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

  private readyCodec(): FrameCodec {
    const codec = this.codecOrThrow();
    if (this.refusal) throw new LzipError(this.refusal, Errno.SequenceError, 0);
    return codec;
  }

  /** Converts an exception to a LzipError, and returns that. If later frames depend on this one, they will fail too. */
  private recordError(exception: unknown): LzipError {
    const error = exception instanceof LzipError ? exception : errorFromFailure(failureFromException(exception));
    if (!this.codec?.isIndependent) this.refusal = `both ends must be reset after an earlier error: ${error.message}`;
    return error;
  }
}
