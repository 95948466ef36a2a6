import { checkUnchanged } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import type { Failure } from '../polling/failure.js';
import type { AnyCoder } from '../polling/format.js';
import { type LzipError, errorFromFailure } from '../polling/lzip-error.js';

/** What to do after a chunk of input, like zlib's `flush` parameter. */
export const enum FlushMode {
  /** More input may follow, and the coder may hold data back. */
  None,
  /** The output so far must be enough to decode all the input so far. */
  Sync,
  /** This is the end of the input. */
  Finish,
  /** The chunk is one whole message. Only a message stream has this mode and the next. */
  Message,
  /** The chunk is one whole message, which must not be compressed. */
  StoredMessage,
}

/** What ends with a chunk of output. */
export const enum ChunkEnd {
  None,
  Message,
  /** The data has ended by itself, at a message stream's end mark or with `singleMember`. Later input is not used. */
  Data,
}

/** An empty array, such as for a `FlushMode.Sync` or `FlushMode.Finish` that comes with no input. */
export const NO_BYTES: Uint8Array<ArrayBuffer> = /* @__PURE__ */ new Uint8Array(0);

/** Most bytes of input copied in one step, so that a step stays short. */
const MAX_WRITE_SIZE = 1 << 20;
/**
 * The output buffer, allocated on first use. All pumps share it, since each copies its output out before another runs.
 */
let sharedBuffer = NO_BYTES;

/**
 * The loop that drives a coder over chunks of input. The one-call functions, the ranges, the streams, the threads and
 * the commands all use it. One step of the loop is a call of `prepare` and a call of `read`.
 */
export abstract class Pump<C extends AnyCoder = AnyCoder> {
  /** False once `process` has yielded the last chunk of output for its input. */
  hasMore = false;
  /** What ends with the chunk that `process` yielded last. */
  chunkEnd = ChunkEnd.None;
  /** Total bytes written to the coder. */
  inputWritten = 0;
  /**
   * If set, output is collected here instead of in the shared buffer. A chunk is then a view of it and not a copy, so
   * the next chunk overwrites it unless this is unset first. It must not be empty.
   */
  reusableBuffer: Uint8Array<ArrayBuffer> | undefined;
  /** The part of the current input that has not yet been written to the coder. */
  protected input: Uint8Array = NO_BYTES;
  protected flush = FlushMode.None;
  /** The error to throw once the output that precedes it has been yielded. */
  protected error: LzipError | null = null;

  /** Throws a RangeError if the coder refused its options, and a LzipError if it failed to open for another reason. */
  constructor(public coder: C) {
    if (coder.errno() === Errno.BadArgument) throw new RangeError(coder.errorMessage());
    if (coder.errno() !== Errno.Ok) throw errorFromFailure(this.failure());
  }

  /**
   * Codes a chunk of input, and yields the output in chunks of up to 64 KiB, or the size of `reusableBuffer`. Work is
   * done only when the next chunk is requested.
   *
   * After each step it calls `isTimeUp` with the number of bytes that the step consumed and produced. If that returns
   * true, it yields the output so far, even if that is empty, so that the caller can pause.
   */
  *process(
    input: Uint8Array,
    flush: FlushMode,
    isTimeUp?: (processedSize: number) => boolean,
  ): Generator<Uint8Array<ArrayBuffer>, void> {
    const inputSize = input.length;
    this.input = input;
    this.flush = flush;
    if (sharedBuffer === NO_BYTES) sharedBuffer = new Uint8Array(1 << 16);
    do {
      const buffer = this.reusableBuffer ?? sharedBuffer;
      let size = 0;
      this.chunkEnd = ChunkEnd.None;
      while ((this.hasMore = this.prepare())) {
        const before = this.totalInAndOut();
        size += this.read(buffer.subarray(size));
        this.hasMore = !this.error;
        const mustPause = isTimeUp?.(this.totalInAndOut() - before);
        if (mustPause || this.error || size === buffer.length || this.endsChunk()) break;
      }
      const hasInputLeft = this.input.length > 0;
      yield buffer === sharedBuffer ? buffer.slice(0, size) : buffer.subarray(0, size);
      // Other code has run during the `yield`, and may have transferred or resized the input.
      if (hasInputLeft) checkUnchanged(input, inputSize);
    } while (this.hasMore);
    this.input = NO_BYTES;
    if (this.error) throw this.error;
  }

  /**
   * Returns how many bytes of input have been coded, and how many of output produced. Neither exceeds its final total.
   */
  abstract progressCounts(): [read: number, written: number];

  /** Frees the coder. */
  close(): void {
    this.input = NO_BYTES;
    this.coder.close();
  }

  /**
   * Writes input to the coder, and passes on the flush mode once all of it is written. Returns false if there is
   * nothing more to do until the next input.
   */
  protected abstract prepare(): boolean;

  /** Reads some output into `buffer`, and returns its size. On failure it sets `error`. */
  protected abstract read(buffer: Uint8Array): number;

  /** Returns whether the output so far must be yielded before the next step. */
  protected endsChunk(): boolean {
    return this.chunkEnd !== ChunkEnd.None;
  }

  /** Writes some of the input to the coder. If that fails, the next `read` reports the failure. */
  protected write(): void {
    if (this.input.length === 0) return;
    const count = this.coder.write(this.input, 0, Math.min(this.input.length, MAX_WRITE_SIZE));
    if (count <= 0) return;
    this.inputWritten += count;
    this.input = count < this.input.length ? this.input.subarray(count) : NO_BYTES;
  }

  /** Returns the coder's failure. It may be called only after the coder has failed. */
  protected failure(): Failure {
    return this.coder.lastFailure() as Failure;
  }

  private totalInAndOut(): number {
    return this.coder.totalInSize() + this.coder.totalOutSize();
  }
}
