import { checkSpan, describeNonBytes } from './arguments.js';
import type { Coder } from './coder.js';
import { Errno } from './errno.js';
import { describeFailure, type Failure, failureFromException } from './failure.js';
import { asPlainBytes, canSlice, copyOf } from './views.js';

/** One direction's state machine. It gets valid arguments only, with buffers whose methods are safe, and may throw. */
export interface Engine {
  writeSize(): number;
  write(buffer: Uint8Array, offset: number, size: number): number;
  /** Gives -1 only when `failure` is set and all output has been read. */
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
  /** The error that stopped the stream. */
  failure: Failure | null;
}

/** Stops an engine that has thrown, and gives -1. */
function stop(engine: Engine, error: unknown): number {
  engine.failure = failureFromException(error);
  return -1;
}

/** A read of more than this may stop short. */
const MAX_WHOLE_READ = 1 << 16;

/** Reads into a buffer that allows only indexing: see `canSlice`. */
function readByteByByte(engine: Engine, buffer: Uint8Array, offset: number, size: number): number {
  const own = new Uint8Array(Math.min(size, MAX_WHOLE_READ));
  const count = engine.read(own, 0, own.length);
  for (let index = 0; index < count; index++) buffer[offset + index] = own[index];
  return count;
}

/** The rules that both sides share: argument checks, error codes in place of exceptions, and `close`. */
export abstract class PollingCoder<E extends Engine = Engine> implements Coder {
  /** Null when opening failed, and after `close`. @internal */
  protected engine: E | null = null;
  /** The last failure that left the stream as it was. The engine's own failure goes first. @internal */
  private lastRefusal: Failure | null = null;
  /** @internal */
  private wasClosed = false;
  /** True from a `read` that gave -1 until a call succeeds, so that a `hasWork` loop always ends. @internal */
  private lastReadFailed = false;

  /** Takes the engine that `create` makes, or the words in which it refuses the options. @internal */
  protected open(create: () => E | string): void {
    try {
      const result = create();
      if (typeof result === 'string') this.refuse(result);
      else this.engine = result;
    } catch (error) {
      this.lastRefusal = failureFromException(error);
    }
  }

  /** Fails one call, and leaves the stream unharmed. @internal */
  protected refuse(cause: string, errno = Errno.BadArgument): number {
    this.lastRefusal = { errno, cause };
    return -1;
  }

  /** The engine, unless a fatal error has stopped it. @internal */
  protected running(): E | null {
    return this.engine?.failure ? null : this.engine;
  }

  /** Runs a call that changes the stream, and gives 0 or -1. @internal */
  protected command(engine: E | null, action: (engine: E) => void, clearsErrno = false): number {
    if (!engine) return -1;
    try {
      action(engine);
    } catch (error) {
      return stop(engine, error);
    }
    if (clearsErrno) this.lastRefusal = null;
    this.lastReadFailed = false;
    return 0;
  }

  write(buffer: Uint8Array | null, offset = 0, size?: number): number {
    const engine = this.running();
    if (!engine) return -1;
    const bytes = asPlainBytes(buffer);
    // As in C, a null buffer will do where there is nothing to take from it.
    const isNothing = typeof size === 'number' && size <= 0;
    const count = this.checkedSize(buffer, bytes ? bytes.length : buffer === null && isNothing ? 0 : -1, offset, size);
    if (count === null) return -1;
    this.lastReadFailed = false;
    try {
      return bytes && count > 0 ? this.writeTo(engine, bytes, offset, count) : 0;
    } catch (error) {
      return stop(engine, error);
    }
  }

  /** Carries out a write whose arguments are valid. @internal */
  protected writeTo(engine: E, bytes: Uint8Array, offset: number, size: number): number {
    if (canSlice(bytes)) return engine.write(bytes, offset, size);
    const count = Math.min(size, engine.writeSize());
    return count > 0 ? engine.write(copyOf(bytes, offset, count), 0, count) : 0;
  }

  read(buffer: Uint8Array | null, offset = 0, size?: number): number {
    const { engine } = this;
    const bytes = asPlainBytes(buffer);
    // A read that discards has no buffer to bound it.
    const wanted =
      engine && this.checkedSize(buffer, bytes ? bytes.length : buffer === null ? 2 ** 53 : -1, offset, size);
    let count = -1;
    if (engine && wanted !== null) {
      try {
        if (wanted < 0) count = 0;
        else if (!bytes || canSlice(bytes)) count = engine.read(bytes, offset, wanted);
        else count = readByteByByte(engine, bytes, offset, wanted);
      } catch (error) {
        stop(engine, error);
      }
    }
    this.lastReadFailed = count < 0;
    return count;
  }

  /** The size with its default, or null if the call is refused. `length` is -1 for a bad buffer. @internal */
  private checkedSize(buffer: unknown, length: number, offset: number, size: number | undefined): number | null {
    const problem =
      length < 0 ? `buffer must be a Uint8Array, not ${describeNonBytes(buffer)}` : checkSpan(length, offset, size);
    if (!problem) return size ?? length - offset;
    this.refuse(problem);
    return null;
  }

  writeSize(): number {
    return this.running()?.writeSize() ?? -1;
  }

  finish(): number {
    return this.command(this.running(), (engine) => engine.finish());
  }

  close(): number {
    if (this.wasClosed) return -1;
    this.engine?.release();
    this.engine = null;
    this.wasClosed = this.lastReadFailed = true;
    this.refuse('the coder is closed');
    return 0;
  }

  finished(): boolean {
    return this.running()?.finished() ?? false;
  }

  memberFinished(): boolean {
    return this.running()?.memberFinished() ?? false;
  }

  hasWork(): boolean {
    return !this.lastReadFailed && (this.running()?.hasWork() ?? true);
  }

  /** What `errno` and `errorMessage` tell of. @internal */
  lastFailure(): Failure | null {
    return this.engine?.failure ?? this.lastRefusal;
  }

  /** The work that has gone into input not yet coded, counted as bytes of that input. @internal */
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
