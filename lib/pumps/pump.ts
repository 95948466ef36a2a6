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

/** Is called after each step, with the bytes that it consumed and produced. Returns whether the caller must pause. */
type IsTimeUp = (processedSize: number) => boolean;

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
  /** False once `nextChunk` has returned the last chunk of output for its input. */
  hasMore = false;
  /** What ends with the chunk that `nextChunk` returned last. */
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
  /** The size that `input` had when this pump last ran. */
  private inputSize = 0;
  /** The error to throw once the output that precedes it has been returned. */
  protected error: LzipError | null = null;

  /** Throws a RangeError if the coder refused its options, and a LzipError if it failed to open for another reason. */
  constructor(public coder: C) {
    if (coder.errno() === Errno.BadArgument) throw new RangeError(coder.errorMessage());
    if (coder.errno() !== Errno.Ok) throw errorFromFailure(this.failure());
  }

  /** Codes a chunk of input, and yields the results of `nextChunk`. Work is done only when the next is requested. */
  *process(input: Uint8Array, flush: FlushMode, isTimeUp?: IsTimeUp): Generator<Uint8Array<ArrayBuffer>, void> {
    this.startInput(input, flush);
    while (this.hasMore) yield this.nextChunk(isTimeUp);
    this.endInput();
  }

  /** Takes a chunk of input. The caller must then call `nextChunk` while `hasMore` is true, and then `endInput`. */
  startInput(input: Uint8Array, flush: FlushMode): void {
    this.input = input;
    this.inputSize = input.length;
    this.flush = flush;
    this.hasMore = true;
  }

  /**
   * Codes more of the input, and returns up to 64 KiB of output, or the size of `reusableBuffer`. It returns the output
   * so far, even if that is empty, once `isTimeUp` says so.
   */
  nextChunk(isTimeUp?: IsTimeUp): Uint8Array<ArrayBuffer> {
    // Other code may have run since the last call, and have transferred or resized the input.
    checkUnchanged(this.input, this.inputSize);
    if (sharedBuffer === NO_BYTES) sharedBuffer = new Uint8Array(1 << 16);
    const buffer = this.reusableBuffer ?? sharedBuffer;
    let size = 0;
    this.chunkEnd = ChunkEnd.None;
    while ((this.hasMore = this.prepare())) {
      const before = this.totalInAndOut();
      size += this.read(size > 0 ? buffer.subarray(size) : buffer);
      this.hasMore = !this.error;
      const mustPause = isTimeUp?.(this.totalInAndOut() - before);
      if (mustPause || this.error || size === buffer.length || this.endsChunk()) break;
    }
    this.inputSize = this.input.length;
    return buffer === sharedBuffer ? buffer.slice(0, size) : buffer.subarray(0, size);
  }

  /** Throws the coder's error, if it has one. All the output that precedes it has been returned by now. */
  endInput(): void {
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

  /** Returns whether the output so far must be returned before the next step. */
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
