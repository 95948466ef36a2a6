import { checkSpan, describe, isBytes } from './arguments.js';
import type { Coder } from './coder.js';
import { Errno } from './errno.js';

/** One direction's state machine. It gets valid arguments only, and may throw. */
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
  /** The error that stopped the stream. */
  failure: Failure | null;
}

/** An error code, and its cause in words. */
export interface Failure {
  readonly errno: Errno;
  readonly message: string;
}

/** Every JavaScript engine throws a RangeError when it cannot allocate. One about bounds, like all else, is our bug. */
export function failureFromException(error: unknown): Failure {
  const { name, message } = error as Error;
  return name === 'RangeError' && !message.includes('bounds')
    ? { errno: Errno.MemError, message: `not enough memory: ${message}` }
    : { errno: Errno.LibraryError, message: `bug in lzlib-ts: ${message}` };
}

/** Gives what `action` does, or stops the engine and gives -1 if it throws. */
function guarded(engine: Engine, action: () => number): number {
  try {
    return action();
  } catch (error) {
    engine.failure = failureFromException(error);
    return -1;
  }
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
  protected refuse(message: string, errno = Errno.BadArgument): number {
    this.lastRefusal = { errno, message };
    return -1;
  }

  /** The engine, unless a fatal error has stopped it. @internal */
  protected running(): E | null {
    return this.engine?.failure ? null : this.engine;
  }

  /** Runs a call that changes the stream, and gives 0 or -1. @internal */
  protected command(engine: E | null, action: (engine: E) => void, clearsErrno = false): number {
    if (!engine || guarded(engine, () => (action(engine), 0)) < 0) return -1;
    if (clearsErrno) this.lastRefusal = null;
    this.lastReadFailed = false;
    return 0;
  }

  write(buffer: Uint8Array, offset = 0, size?: number): number {
    const engine = this.running();
    const count = engine && this.checkedSize(buffer, offset, size);
    if (!engine || count === null) return -1;
    this.lastReadFailed = false;
    return count > 0 ? guarded(engine, () => engine.write(buffer, offset, count)) : 0;
  }

  read(buffer: Uint8Array | null, offset = 0, size?: number): number {
    const { engine } = this;
    const wanted = engine && this.checkedSize(buffer, offset, size, buffer === null);
    let count = -1;
    if (engine && wanted !== null) {
      if (wanted >= 0) count = guarded(engine, () => engine.read(buffer, offset, wanted));
      else if (!engine.failure) count = 0;
    }
    this.lastReadFailed = count < 0;
    return count;
  }

  /** The size with its default, or null if the call is refused. A read that discards has no buffer to bound it. @internal */
  private checkedSize(buffer: unknown, offset: number, size: number | undefined, discards = false): number | null {
    const length = discards ? 2 ** 53 : isBytes(buffer) ? buffer.length : -1;
    const problem =
      length < 0 ? `buffer must be a Uint8Array, not ${describe(buffer)}` : checkSpan(length, offset, size);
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

  errno(): Errno {
    return (this.engine?.failure ?? this.lastRefusal)?.errno ?? Errno.Ok;
  }

  errorMessage(): string {
    return (this.engine?.failure ?? this.lastRefusal)?.message ?? '';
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
