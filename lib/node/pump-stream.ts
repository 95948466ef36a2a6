import { AsyncResource } from 'node:async_hooks';
import { addAbortSignal, finished, Transform, type TransformCallback, type TransformOptions } from 'node:stream';
import { asksToStore } from '../messages/options.js';
import type { AsyncCoder, CoderPlan } from '../pumps/async-coder.js';
import { OutputQueue } from '../pumps/output-queue.js';
import { NO_BYTES, FlushMode } from '../pumps/pump.js';
import { checkInteger, describeValue } from '../polling/arguments.js';
import { checkUnchanged, toBytes } from '../polling/bytes.js';
import { asPlainBytes } from '../polling/views.js';
import { Destinations } from './destinations.js';
import { nextTick } from './timers.js';
import { MAX_JOINED_SIZE, WriteBatch, type WriteCallback as Callback } from './write-batch.js';

/** A Transform stream with the extra members that zlib's streams have. */
export interface CoderStream extends Transform {
  /** How many bytes have been written to the coder. As in zlib, ignored trailing data does not count. */
  readonly bytesWritten: number;
  /**
   * Calls `callback` once everything written so far has been coded. By then a compressing stream has output all that a
   * peer needs to decode that data. Every `kind` of zlib's has this effect except 0 (`Z_NO_FLUSH`), which flushes
   * nothing and only waits for the earlier writes.
   */
  flush(kind?: number, callback?: Callback): void;
  flush(callback?: Callback): void;
  /** Destroys the stream, and calls `callback` once it has closed. */
  close(callback?: () => void): void;
}

/** Written in place of data, and recognized by identity, so that a flush queues behind the earlier writes. */
const FLUSH_REQUEST = Buffer.alloc(0);
/** Written for a flush of kind 0, which only waits for the earlier writes. */
const NO_DATA = Buffer.alloc(0);

/** Tiny writes are joined once this many bytes are waiting in the writable buffer. */
const MIN_BACKLOG = 1024;

/** The key under which a chunk records its size when written, to detect that it was transferred while it waited. */
const WRITTEN_SIZE = Symbol('written size');
type MarkedChunk = Uint8Array & { [WRITTEN_SIZE]?: number };

/** Throws if a write asks not to be compressed. Writable does not always look at the argument that says so. */
function refuseToStore(writeArguments: unknown[]): void {
  if (writeArguments.some(asksToStore)) throw new TypeError('compress: false needs a message stream');
}

/** Returns a function that runs `action` in the current asynchronous context, wherever it is called from. */
function bindToCurrentContext<Args extends unknown[]>(action: (...args: Args) => void): (...args: Args) => void {
  const resource = new AsyncResource('lzlib-ts');
  return (...args) => resource.runInAsyncScope(action, undefined, ...args);
}

/**
 * The Node stream for every format, in both directions, with or without threads. Each write goes to the coder's `feed`,
 * and the output is pushed through an `OutputQueue`, which makes the coder wait for a slow reader.
 *
 * An error takes a longer path, so that no output is lost: `fail` stores it, `Destinations` waits until the output
 * before it has been read and written, and then `settle` passes it to Node.
 */
export class PumpStream extends Transform implements CoderStream {
  bytesWritten = 0;
  private fedSize = 0;
  private readonly outputQueue = new OutputQueue((chunk) => this.deliver(chunk));
  protected readonly coder: AsyncCoder;
  protected readonly batch = new WriteBatch((chunk, callback) => super.write(chunk, callback));
  /** The chunk that has left Writable's queue, but has yet to reach the coder. */
  protected startingChunk: unknown = NO_BYTES;
  /** A copy of Writable's own, which it does not show. */
  protected defaultEncoding: BufferEncoding = 'utf8';
  /** Emitting an error destroys the stream, so the error is kept here until the output before it has been read. */
  private pendingError: Error | null = null;
  /** The callback of the `_transform` or `_flush` that is in progress. */
  private pendingCallback: TransformCallback | null = null;
  private readonly destinations = new Destinations(
    this,
    bindToCurrentContext(() => this.settle()),
  );
  /** The callbacks of calls of `flush` that were made after `end`. */
  private readonly lateFlushCallbacks: Callback[] = [];

  constructor(
    protected readonly plan: CoderPlan,
    options: TransformOptions = { highWaterMark: plan.highWaterMark },
  ) {
    super(options);
    this.coder = plan.start({
      send: this.outputQueue.send,
      fail: (error) => this.fail(error),
      end: (position) => this.endEarly?.(position),
    });
    if (plan.signal) addAbortSignal(plan.signal, this);
  }

  flush(kind?: number | Callback, callback?: Callback): void {
    if (typeof kind === 'function') return this.flush(undefined, kind);
    // zlib's flush constants run from 0 (`Z_NO_FLUSH`) to 5 (`Z_BLOCK`).
    const problem = kind === undefined ? undefined : checkInteger("flush's kind", kind, 0, 5);
    if (problem) throw new TypeError(problem);
    if (callback !== undefined && typeof callback !== 'function')
      throw new TypeError(`flush's callback must be a function, not ${describeValue(callback)}`);
    if (this.writableEnded) return callback && this.waitForFinish(callback);
    if (kind !== 0 && this.plan.flushError) throw this.plan.flushError;
    this.batch.flush();
    super.write(kind === 0 ? NO_DATA : FLUSH_REQUEST, callback);
  }

  close(callback?: () => void): void {
    if (callback && this.closed) nextTick(callback);
    else if (callback) this.once('close', callback);
    this.destroy();
  }

  override write(chunk: unknown, ...rest: unknown[]): boolean {
    refuseToStore(rest);
    const marked = this.markSize(this.bytesOfTinyString(chunk, rest[0]));
    const callback = rest.find((argument) => typeof argument === 'function') as Callback | undefined;
    if (Buffer.isBuffer(marked) && this.mayJoinWrites() && this.batch.add(marked, callback)) {
      // The write that reaches the high-water mark must be passed to Writable, or that would never emit 'drain'.
      const isFull = this.writableLength + this.batch.size >= this.writableHighWaterMark;
      if (isFull && !this.writableNeedDrain) this.batch.flush();
      return !this.writableNeedDrain;
    }
    this.batch.flush();
    return super.write(marked, ...(rest as []));
  }

  override setDefaultEncoding(encoding: BufferEncoding): this {
    super.setDefaultEncoding(encoding);
    this.defaultEncoding = encoding;
    return this;
  }

  override end(chunk?: unknown, ...rest: unknown[]): this {
    refuseToStore(rest);
    this.batch.flush();
    return super.end(this.markSize(chunk), ...(rest as []));
  }

  override _transform(chunk: unknown, _encoding: string, callback: TransformCallback): void {
    this.startingChunk = chunk;
    if (chunk === FLUSH_REQUEST) this.feed(callback, () => [NO_BYTES, FlushMode.Sync]);
    else if (chunk === NO_DATA) this.feed(callback, () => [NO_BYTES, FlushMode.None]);
    else this.feed(callback, () => this.inputOf(chunk));
  }

  override _flush(callback: TransformCallback): void {
    this.feed(callback, () => [NO_BYTES, FlushMode.Finish]);
  }

  override _read(size: number): void {
    this.resumeOutput();
    super._read(size);
  }

  override _destroy(error: Error | null, callback: (error: Error | null) => void): void {
    this.fail(error ?? Object.assign(new Error('the stream was destroyed'), { code: 'ERR_STREAM_DESTROYED' }));
    // Transform may be holding a write's callback until the next read. This releases it.
    super._read(0);
    callback(error);
  }

  override read(size?: number): unknown {
    // After an error, as at the end of a stream, a reader that asks for more than is left gets what is left.
    const chunk: unknown = super.read(this.pendingError && size ? Math.min(size, this.readableLength) : size);
    if (this.pendingError && this.readableLength === 0) nextTick(this.destinations.reportOnceWritten);
    return chunk;
  }

  override pipe<Destination extends NodeJS.WritableStream>(
    destination: Destination,
    options?: { end?: boolean | undefined },
  ): Destination {
    this.destinations.add(destination);
    return super.pipe(destination, options);
  }

  override unpipe(destination?: NodeJS.WritableStream): this {
    this.destinations.remove(destination);
    return super.unpipe(destination);
  }

  /** Handles the end of the data, if that comes before the end of the input. `position` is where in the input it is. */
  protected endEarly?(position: number): void;

  /** Lets the coder push more output, now that the reader has asked for it. */
  protected resumeOutput(): void {
    this.outputQueue.resume();
  }

  /** Returns how many of the `fedSize` bytes of input so far count for `bytesWritten`. */
  protected usedSize(fedSize: number): number {
    return fedSize;
  }

  /** Returns the bytes of a chunk whose turn has come, and the flush mode to use after them. It may throw. */
  protected inputOf(chunk: unknown): [Uint8Array, FlushMode] {
    const bytes = toBytes(this.unchanged(chunk));
    return [bytes, bytes.length > 0 ? this.plan.chunkFlush : FlushMode.None];
  }

  /** Returns a chunk whose turn has come. Throws a TypeError if it was transferred or resized while it waited. */
  protected unchanged(chunk: unknown): Uint8Array {
    const marked = chunk as MarkedChunk;
    checkUnchanged(marked, marked[WRITTEN_SIZE] ?? marked.length);
    return marked;
  }

  /**
   * Returns whether writes may be joined, which is only if they would wait anyway and no flush must follow each one.
   */
  private mayJoinWrites(): boolean {
    const hasBacklog = this.writableNeedDrain || this.writableLength >= MIN_BACKLOG;
    return hasBacklog && this.writable && this.plan.chunkFlush === FlushMode.None;
  }

  /** Converts a tiny string as Writable would, so that it can be joined too. Anything else is returned as it is. */
  private bytesOfTinyString(chunk: unknown, encodingOrCallback: unknown): unknown {
    if (typeof chunk !== 'string' || chunk.length > MAX_JOINED_SIZE || !this.mayJoinWrites()) return chunk;
    const encoding = typeof encodingOrCallback === 'string' ? encodingOrCallback : this.defaultEncoding;
    return Buffer.isEncoding(encoding) ? Buffer.from(chunk, encoding) : chunk;
  }

  /**
   * Returns a Buffer over the same bytes, marked with its size. It must be a Buffer, because Writable would wrap any
   * other view in a new one, without the mark. Anything that is not a view is returned as it is.
   */
  private markSize(chunk: unknown): unknown {
    if (!ArrayBuffer.isView(chunk)) return chunk;
    const { buffer, byteOffset, length } = asPlainBytes(chunk) ?? toBytes(chunk, undefined, 'a chunk');
    const marked: MarkedChunk = Buffer.from(buffer, byteOffset, length);
    marked[WRITTEN_SIZE] = length;
    return marked;
  }

  /** Pushes a chunk of output, and returns whether there is room for another. */
  protected deliver(chunk: Uint8Array): boolean {
    try {
      return this.push(chunk);
    } catch (error) {
      // A 'data' listener threw this. It is not an error of the stream, so it is rethrown as an uncaught exception.
      nextTick(() => {
        throw error;
      });
      return true;
    }
  }

  /** Feeds the coder with what `getInput` returns. If that throws, the stream fails as for any other error. */
  private feed(callback: TransformCallback, getInput: () => [Uint8Array, FlushMode]): void {
    this.pendingCallback = callback;
    // As with zlib, no output comes within `write`. A listener that writes could otherwise see the chunks out of order.
    if (this.plan.isPrompt) nextTick(() => this.destroyed || this.feedNow(getInput));
    else this.feedNow(getInput);
  }

  private feedNow(getInput: () => [Uint8Array, FlushMode]): void {
    this.startingChunk = NO_BYTES;
    try {
      const [input, flush] = getInput();
      const size = input.length;
      const feeding = this.coder.feed(input, flush);
      if (feeding) {
        const onFed = () => (this.countInput(size, flush), nextTick(() => this.settleUnlessFailed()));
        return void feeding.then(onFed, (error: Error) => this.fail(error));
      }
      this.countInput(size, flush);
    } catch (error) {
      return this.fail(error as Error);
    }
    this.settleUnlessFailed();
  }

  private countInput(size: number, flush: FlushMode): void {
    this.fedSize += size;
    this.bytesWritten = this.usedSize(this.fedSize);
    if (flush === FlushMode.Finish) this.coder.stop();
  }

  /** If an error is pending, `destinations` calls `settle` instead, once the output has been written. */
  private settleUnlessFailed(): void {
    if (!this.pendingError) this.settle();
  }

  /**
   * Calls the pending callback, with the error if there is one. If no callback is pending, an error destroys the
   * stream.
   */
  private settle(): void {
    const { pendingCallback, pendingError } = this;
    this.pendingCallback = null;
    if (pendingCallback) pendingCallback(pendingError);
    else if (pendingError) this.destroy(pendingError);
  }

  /** Stops the coder and stores the error, to be emitted once the output before it has been consumed. */
  private fail(error: Error): void {
    // Node's streams treat a falsy error as success, and `onProgress` may throw any value.
    this.pendingError ??= error || new Error(`onProgress threw ${describeValue(error)}`);
    this.coder.stop(error);
    this.outputQueue.close();
    nextTick(() => {
      // This wakes a reader that is waiting for more bytes than are left.
      if (this.readableLength > 0 && !this.destroyed) this.emit('readable');
      this.destinations.reportOnceWritten();
    });
  }

  /**
   * Calls `callback` once the writable side has finished. This serves a `flush` after `end`, since ending flushes
   * everything. All such callbacks share one set of listeners.
   */
  private waitForFinish(callback: Callback): void {
    if (this.lateFlushCallbacks.push(bindToCurrentContext(callback)) > 1) return;
    const removeListeners = finished(this, { readable: false }, (error) => {
      removeListeners();
      for (const waiting of this.lateFlushCallbacks.splice(0)) nextTick(() => waiting(error));
    });
  }
}
