import type { Coder } from '../polling/coder.js';
import { Errno } from '../polling/errno.js';
import { LzipError } from '../polling/lzip-error.js';

/** What follows a piece of input. */
export const enum Then {
  More,
  /** All input so far must come out decodable. */
  Flush,
  End,
}

/** No input, to go with `Then.Flush` or `Then.End`. */
export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** One step copies no more input than this, so that it stays short. */
const MAX_WRITE_SIZE = 1 << 20;
/** Output is copied out of here before any other code runs, so all pumps share it. */
const scratch = new Uint8Array(1 << 16);

/** The one driving loop, behind the one-call functions, the ranges and both kinds of stream. */
export abstract class Pump<C extends Coder = Coder> {
  /** What the coder has not yet taken of the current piece. */
  protected input = NO_BYTES;
  protected sequel = Then.More;
  /** Thrown once the output before it has been handed out. */
  protected error: LzipError | null = null;

  /** Throws a RangeError if the coder refused its options. */
  constructor(protected readonly coder: C) {
    if (coder.errno() === Errno.BadArgument) throw new RangeError(coder.errorMessage());
    if (coder.errno() !== Errno.Ok) throw this.coderError();
  }

  /**
   * Codes a piece of input, and yields the output in chunks of up to 64 KiB. It works only as chunks
   * are asked for. When `isTimeUp`, it yields what it has, which may be nothing.
   */
  *pour(input: Uint8Array, sequel: Then, isTimeUp = () => false): Generator<Uint8Array<ArrayBuffer>, void> {
    this.input = input;
    this.sequel = sequel;
    for (let hasMore = true; hasMore;) {
      let size = 0;
      do {
        hasMore = this.prepare();
        if (hasMore) size += this.read(scratch.subarray(size));
        hasMore &&= !this.error;
      } while (hasMore && size < scratch.length && !isTimeUp());
      yield scratch.slice(0, size);
    }
    this.input = NO_BYTES;
    if (this.error) throw this.error;
  }

  /** Frees the coder. */
  close(): void {
    this.input = NO_BYTES;
    this.coder.close();
  }

  /** Gives the coder what it can take. False means that nothing more can be done with this piece. */
  protected abstract prepare(): boolean;

  /** Stores some output and gives its size, or sets `error`. */
  protected abstract read(buffer: Uint8Array): number;

  /** Writes some of the input, and gives how much. A failure shows in the next `read`. */
  protected write(): number {
    const count = Math.max(this.coder.write(this.input, 0, Math.min(this.input.length, MAX_WRITE_SIZE)), 0);
    if (count > 0) this.input = this.input.subarray(count);
    return count;
  }

  protected coderError(position = this.coder.totalInSize()): LzipError {
    return new LzipError(this.coder.errorMessage(), this.coder.errno(), position);
  }
}
