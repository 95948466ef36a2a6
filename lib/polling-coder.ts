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

/** Every engine throws a RangeError when it cannot allocate; anything else is our bug. */
export function failureFromException(error: unknown): Failure {
  const { name, message } = error as Error;
  return name === 'RangeError'
    ? { errno: Errno.MemError, message: `not enough memory: ${message}` }
    : { errno: Errno.LibraryError, message: `bug in lzlib-ts: ${message}` };
}

/** The rules that both sides share: argument checks, error codes in place of exceptions, and `close`. */
export abstract class PollingCoder<E extends Engine = Engine> implements Coder {
  /** Null when opening failed, and after `close`. @internal */
  protected engine: E | null = null;
  /** The last failure that left the stream as it was. The engine's own failure goes first. */
  #refusal: Failure | null = null;
  #closed = false;
  /** True from a `read` that gave -1 until a call succeeds, so that a `hasWork` loop always ends. */
  #readFailed = false;

  /** Takes the engine that `create` makes, or the words in which it refuses the options. @internal */
  protected open(create: () => E | string): void {
    try {
      const result = create();
      if (typeof result === 'string') this.refuse(result);
      else this.engine = result;
    } catch (error) {
      this.#refusal = failureFromException(error);
    }
  }

  /** Fails one call, and leaves the stream unharmed. @internal */
  protected refuse(message: string, errno = Errno.BadArgument): number {
    this.#refusal = { errno, message };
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
      engine.failure = failureFromException(error);
      return -1;
    }
    if (clearsErrno) this.#refusal = null;
    this.#readFailed = false;
    return 0;
  }

  write(buffer: Uint8Array, offset = 0, size?: number): number {
    const engine = this.running();
    if (!engine) return -1;
    if (!isBytes(buffer)) return this.refuse(`buffer must be a Uint8Array, not ${describe(buffer)}`);
    const problem = checkSpan(buffer.length, offset, size);
    if (problem) return this.refuse(problem);
    size ??= buffer.length - offset;
    this.#readFailed = false;
    try {
      return size > 0 ? engine.write(buffer, offset, size) : 0;
    } catch (error) {
      engine.failure = failureFromException(error);
      return -1;
    }
  }

  read(buffer: Uint8Array | null, offset = 0, size?: number): number {
    const count = this.engine ? this.#checkedRead(this.engine, buffer, offset, size) : -1;
    this.#readFailed = count < 0;
    return count;
  }

  #checkedRead(engine: E, buffer: Uint8Array | null, offset: number, size?: number): number {
    if (buffer !== null && !isBytes(buffer)) {
      return this.refuse(`buffer must be a Uint8Array or null, not ${describe(buffer)}`);
    }
    const length = buffer ? buffer.length : Number.MAX_SAFE_INTEGER;
    const problem = checkSpan(length, offset, size);
    if (problem) return this.refuse(problem);
    size ??= length - offset;
    if (size < 0) return engine.failure ? -1 : 0;
    try {
      return engine.read(buffer, offset, size);
    } catch (error) {
      engine.failure = failureFromException(error);
      return -1;
    }
  }

  writeSize(): number {
    return this.running()?.writeSize() ?? -1;
  }

  finish(): number {
    return this.command(this.running(), (engine) => engine.finish());
  }

  close(): number {
    if (this.#closed) return -1;
    this.engine?.release();
    this.engine = null;
    this.#closed = this.#readFailed = true;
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
    return !this.#readFailed && (this.running()?.hasWork() ?? true);
  }

  errno(): Errno {
    return (this.engine?.failure ?? this.#refusal)?.errno ?? Errno.Ok;
  }

  errorMessage(): string {
    return (this.engine?.failure ?? this.#refusal)?.message ?? '';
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
