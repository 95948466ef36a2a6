import { checkSpan, describeNonBytes } from './arguments.js';
import { Closable } from './closable.js';
import type { Coder } from './coder.js';
import { Errno } from './errno.js';
import { describeFailure, type Failure, failureFromException } from './failure.js';
import { asPlainBytes, canSlice, copyOf } from './views.js';

/**
 * The state machine behind an encoder or a decoder. Its methods correspond to those of `Coder`, but they may throw.
 * They receive only valid arguments, and only buffers whose methods are safe to call.
 */
export interface Engine {
  writeSize(): number;
  write(buffer: Uint8Array, offset: number, size: number): number;
  /** Returns the number of bytes read. Returns -1 only if `failure` is set and there is no output left to deliver. */
  read(buffer: Uint8Array | null, offset: number, size: number): number;
  finish(): void;
  release(): void;
  finished(): boolean;
  memberFinished(): boolean;
  hasWork(): boolean;
  dataPosition(): number;
  memberPosition(): number;
  totalInSize(): number;
  totalOutSize(): number;
  workAhead?(): number;
  /** Whether `finish` has been called. */
  readonly finishing: boolean;
  /** The fatal error that stopped the stream, if any. */
  failure: Failure | null;
}

/** Records an exception as the engine's fatal error, and returns -1. */
function failEngine(engine: Engine, error: unknown): number {
  engine.failure = failureFromException(error);
  return -1;
}

const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);
/** A null buffer discards the output of a `read`, so it has room for any amount. */
const NULL_BUFFER_LENGTH = 2 ** 53;

function describeBadBuffer(buffer: unknown): string {
  return `buffer must be a Uint8Array, not ${describeNonBytes(buffer)}`;
}

/** The polling contract lets a larger `read` return fewer bytes than are available. */
const MAX_FULL_READ_SIZE = 1 << 16;

/** Reads into a buffer that can only be written by index (see `canSlice`), and returns the count or -1. */
function readByteByByte(engine: Engine, buffer: Uint8Array, offset: number, size: number): number {
  const temporary = new Uint8Array(Math.min(size, MAX_FULL_READ_SIZE));
  const count = engine.read(temporary, 0, temporary.length);
  for (let index = 0; index < count; index++) buffer[offset + index] = temporary[index];
  return count;
}

/**
 * The base class of all encoders and decoders. It checks arguments, turns exceptions into error codes, and implements
 * `close`.
 */
export abstract class PollingCoder<E extends Engine = Engine> extends Closable implements Coder {
  /** Null if opening failed, and after `close`. @internal */
  engine: E | null = null;
  /** The last failure outside the engine, such as a bad argument. The engine's own takes precedence. @internal */
  private lastCallFailure: Failure | null = null;
  /** @internal */
  private wasClosed = false;
  /** True from a `read` that returned -1 until a call succeeds, so that a `hasWork` loop always ends. @internal */
  private lastReadFailed = false;

  /**
   * Installs the engine that `create` returns. If it returns an error message or throws, records that failure instead.
   * @internal
   */
  protected open(create: () => E | string): void {
    try {
      const result = create();
      if (typeof result === 'string') this.failCall(result);
      else this.engine = result;
    } catch (error) {
      this.lastCallFailure = failureFromException(error);
    }
  }

  /** Records the failure of one call, which leaves the stream unharmed, and returns -1. @internal */
  protected failCall(cause: string, errno = Errno.BadArgument): number {
    this.lastCallFailure = { errno, cause };
    return -1;
  }

  /** Returns the engine, or null if there is none or a fatal error has stopped it. @internal */
  activeEngine(): E | null {
    return this.engine?.failure ? null : this.engine;
  }

  /**
   * Runs `action` on the engine, and returns 0, or -1 if there is no engine or `action` throws. With `clearsErrno`,
   * success also clears the failure of an earlier call. @internal
   */
  protected runOnEngine(engine: E | null, action: (engine: E) => void, clearsErrno = false): number {
    if (!engine) return -1;
    try {
      action(engine);
    } catch (error) {
      return failEngine(engine, error);
    }
    if (clearsErrno) this.lastCallFailure = null;
    this.lastReadFailed = false;
    return 0;
  }

  write(buffer: Uint8Array | null, offset = 0, size?: number): number {
    const engine = this.activeEngine();
    if (!engine) return -1;
    // As in C lzlib, the buffer may be null if no bytes are to be taken from it.
    const needsNoBuffer = buffer === null && typeof size === 'number' && size <= 0;
    const bytes = needsNoBuffer ? NO_BYTES : asPlainBytes(buffer);
    if (!bytes) return this.failCall(describeBadBuffer(buffer));
    const problem = checkSpan(bytes.length, offset, size);
    if (problem) return this.failCall(problem);
    const count = size ?? bytes.length - offset;
    this.lastReadFailed = false;
    try {
      return count > 0 ? this.writeTo(engine, bytes, offset, count) : 0;
    } catch (error) {
      return failEngine(engine, error);
    }
  }

  /** Performs a write whose arguments have been checked, and returns the number of bytes accepted. @internal */
  protected writeTo(engine: E, bytes: Uint8Array, offset: number, size: number): number {
    if (canSlice(bytes)) return engine.write(bytes, offset, size);
    const count = Math.min(size, engine.writeSize());
    return count > 0 ? engine.write(copyOf(bytes, offset, count), 0, count) : 0;
  }

  read(buffer: Uint8Array | null, offset = 0, size?: number): number {
    const count = this.engine ? this.readFrom(this.engine, buffer, offset, size) : -1;
    this.lastReadFailed = count < 0;
    return count;
  }

  /** Checks the arguments of a `read`, and performs it. @internal */
  private readFrom(engine: E, buffer: Uint8Array | null, offset: number, size: number | undefined): number {
    const bytes = asPlainBytes(buffer);
    if (!bytes && buffer !== null) return this.failCall(describeBadBuffer(buffer));
    const length = bytes ? bytes.length : NULL_BUFFER_LENGTH;
    const problem = checkSpan(length, offset, size);
    if (problem) return this.failCall(problem);
    const wanted = size ?? length - offset;
    if (wanted < 0) return 0;
    try {
      if (bytes && !canSlice(bytes)) return readByteByByte(engine, bytes, offset, wanted);
      return engine.read(bytes, offset, wanted);
    } catch (error) {
      return failEngine(engine, error);
    }
  }

  writeSize(): number {
    return this.activeEngine()?.writeSize() ?? -1;
  }

  finish(): number {
    return this.runOnEngine(this.activeEngine(), (engine) => engine.finish());
  }

  close(): number {
    if (this.wasClosed) return -1;
    this.engine?.release();
    this.engine = null;
    this.wasClosed = this.lastReadFailed = true;
    this.failCall('the coder is closed');
    return 0;
  }

  finished(): boolean {
    return this.activeEngine()?.finished() ?? false;
  }

  memberFinished(): boolean {
    return this.activeEngine()?.memberFinished() ?? false;
  }

  hasWork(): boolean {
    return !this.lastReadFailed && (this.activeEngine()?.hasWork() ?? true);
  }

  /** Returns the failure that `errno` and `errorMessage` report, or null if there is none. @internal */
  lastFailure(): Failure | null {
    return this.engine?.failure ?? this.lastCallFailure;
  }

  /** Returns the work already done on input that has not been coded yet, in bytes of that input. @internal */
  workAhead(): number {
    return this.engine?.workAhead?.() ?? 0;
  }

  errno(): Errno {
    return this.lastFailure()?.errno ?? Errno.Ok;
  }

  errorMessage(): string {
    const failure = this.lastFailure();
    return failure ? describeFailure(failure) : '';
  }

  dataPosition(): number {
    return this.engine?.dataPosition() ?? 0;
  }

  memberPosition(): number {
    return this.engine?.memberPosition() ?? 0;
  }

  totalInSize(): number {
    return this.engine?.totalInSize() ?? 0;
  }

  totalOutSize(): number {
    return this.engine?.totalOutSize() ?? 0;
  }
}
