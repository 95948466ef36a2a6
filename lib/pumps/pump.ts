import { checkUnchanged } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import type { Failure } from '../polling/failure.js';
import type { AnyCoder } from '../polling/format.js';
import { type LzipError, errorFromFailure } from '../polling/lzip-error.js';

/** What follows a piece of input. */
export const enum FlushMode {
  None,
  /** All input so far must come out decodable. */
  Sync,
  Finish,
}

/** No input, to go with `FlushMode.Flush` or `FlushMode.End`. */
export const NO_BYTES: Uint8Array<ArrayBuffer> = /* @__PURE__ */ new Uint8Array(0);

/** One step copies no more input than this, so that it stays short. */
const MAX_WRITE_SIZE = 1 << 20;
/** Output is copied out of here before any other pump runs, so all share it. */
let scratch = NO_BYTES;

/** The one driving loop, behind the one-call functions, the ranges, the streams, the threads and the commands. */
export abstract class Pump<C extends AnyCoder = AnyCoder> {
  /** False once `process` has yielded the last chunk of a piece. */
  hasMore = false;
  /** How many bytes the coder has taken in all. */
  written = 0;
  /** If set, output is gathered here, and a full chunk is this very array: it is good only until the next. */
  ownBuffer: Uint8Array<ArrayBuffer> | undefined;
  /** What the coder has not yet taken of the current piece. */
  protected input: Uint8Array = NO_BYTES;
  protected flush = FlushMode.None;
  /** Thrown once the output before it has been handed out. */
  protected error: LzipError | null = null;

  /** Throws a RangeError if the coder refused its options. */
  constructor(public coder: C) {
    if (coder.errno() === Errno.BadArgument) throw new RangeError(coder.errorMessage());
    if (coder.errno() !== Errno.Ok) throw errorFromFailure(this.failure());
  }

  /**
   * Codes a piece of input, and yields the output in chunks of up to 64 KiB. It works only as chunks are asked for.
   * After each step it tells `isTimeUp` how far the counters moved, and on true it yields what it has, if only nothing.
   */
  *process(
    input: Uint8Array,
    flush: FlushMode,
    isTimeUp?: (moved: number) => boolean,
  ): Generator<Uint8Array<ArrayBuffer>, void> {
    const inputSize = input.length;
    this.input = input;
    this.flush = flush;
    if (scratch === NO_BYTES) scratch = new Uint8Array(1 << 16);
    do {
      const buffer = this.ownBuffer ?? scratch;
      let size = 0;
      while ((this.hasMore = this.prepare())) {
        const before = this.counters();
        size += this.read(buffer.subarray(size));
        this.hasMore = !this.error;
        if (isTimeUp?.(this.counters() - before) || this.error || size === buffer.length || this.endsChunk()) break;
      }
      const awaitsInput = this.input.length > 0;
      yield buffer === this.ownBuffer && size === buffer.length ? buffer : buffer.slice(0, size);
      if (awaitsInput) checkUnchanged(input, inputSize);
    } while (this.hasMore);
    this.input = NO_BYTES;
    if (this.error) throw this.error;
  }

  /** Codes a whole input straight into `buffer`. Gives the size of the output there, and the chunks of the rest. */
  processInto(buffer: Uint8Array, input: Uint8Array): [number, Iterable<Uint8Array<ArrayBuffer>>] {
    this.input = input;
    this.flush = FlushMode.Finish;
    let size = 0;
    while (size < buffer.length && this.prepare()) {
      size += this.read(buffer.subarray(size));
      if (this.error) throw this.error;
    }
    return [size, this.process(this.input, FlushMode.Finish)];
  }

  /** How far the work has come, in bytes of input and of output. Neither passes its total. */
  abstract coded(): [read: number, written: number];

  /** Frees the coder. */
  close(): void {
    this.input = NO_BYTES;
    this.coder.close();
  }

  /** Gives the coder what it can take. False means that nothing more can be done with this piece. */
  protected abstract prepare(): boolean;

  /** Stores some output and gives its size, or sets `error`. */
  protected abstract read(buffer: Uint8Array): number;

  /** Whether the output so far must be handed out before the next step. */
  protected endsChunk(): boolean {
    return false;
  }

  /** Writes some of the input. A failure shows in the next `read`. */
  protected write(): void {
    if (this.input.length === 0) return;
    const count = this.coder.write(this.input, 0, Math.min(this.input.length, MAX_WRITE_SIZE));
    if (count <= 0) return;
    this.written += count;
    this.input = count < this.input.length ? this.input.subarray(count) : NO_BYTES;
  }

  /** Why the coder has failed. */
  protected failure(): Failure {
    return this.coder.lastFailure() as Failure;
  }

  private counters(): number {
    return this.coder.totalInSize() + this.coder.totalOutSize();
  }
}
