import { AsyncResource } from 'node:async_hooks';
import { addAbortSignal, finished, Transform, type TransformCallback } from 'node:stream';
import type { AsyncCoder, CoderPlan } from '../pumps/async-coder.js';
import { OutputQueue } from '../pumps/output-queue.js';
import { NO_BYTES, FlushMode } from '../pumps/pump.js';
import { checkInteger, describeValue } from '../polling/arguments.js';
import { checkUnchanged, toBytes } from '../polling/bytes.js';
import { Destinations } from './destinations.js';
import { nextTick } from './timers.js';
import { WriteBatch, type WriteCallback as Callback } from './write-batch.js';

/** A Transform stream with the extras of zlib's. */
export interface CoderStream extends Transform {
  /** How many bytes have gone into the coder. As in zlib, ignored trailing data does not count. */
  readonly bytesWritten: number;
  /**
   * Calls back once all that was written before has been coded. A compressing stream then has put out all that a peer
   * needs to decode it. Each of zlib's kinds means that, except 0, which only waits its turn.
   */
  flush(kind?: number, callback?: Callback): void;
  flush(callback?: Callback): void;
  /** Destroys the stream, and calls back once it has closed. */
  close(callback?: () => void): void;
}

/** Written in place of data, so that a flush waits its turn. */
const FLUSH_REQUEST = Buffer.alloc(0);
const NO_DATA = Buffer.alloc(0);

/** Tiny writes are joined once this many bytes wait. */
const MIN_BACKLOG = 1024;

/** Marks a chunk with the size that it had when it was written, which shows if it is transferred while it waits. */
const WRITTEN_SIZE = Symbol('written size');
type MarkedChunk = Uint8Array & { [WRITTEN_SIZE]?: number };

/** Makes a function run in the present asynchronous context, whoever calls it. */
function inThisContext<Args extends unknown[]>(action: (...args: Args) => void): (...args: Args) => void {
  const resource = new AsyncResource('lzlib-ts');
  return (...args) => resource.runInAsyncScope(action, undefined, ...args);
}

/** The Node stream of every format and direction, on one thread or many. */
export class PumpStream extends Transform implements CoderStream {
  bytesWritten = 0;
  private fedSize = 0;
  private readonly outputQueue = new OutputQueue((chunk) => this.deliver(chunk));
  private readonly coder: AsyncCoder;
  private readonly batch = new WriteBatch((chunk, callback) => super.write(chunk, callback));
  /** An error destroys the stream. So it waits here until the output before it has been read. */
  private failure: Error | null = null;
  /** That of the write or the end that is under way. */
  private pendingCallback: TransformCallback | null = null;
  private readonly destinations = new Destinations(
    this,
    inThisContext(() => this.settle()),
  );
  private readonly lateFlushCallbacks: Callback[] = [];

  /** `trailingSize` gives how much of the input has been passed over so far. */
  constructor(
    private readonly plan: CoderPlan,
    private readonly trailingSize = () => 0,
  ) {
    super({ highWaterMark: plan.highWaterMark });
    this.coder = plan.start({ send: this.outputQueue.send, fail: (error) => this.fail(error) });
    if (plan.signal) addAbortSignal(plan.signal, this);
  }

  flush(kind?: number | Callback, callback?: Callback): void {
    if (typeof kind === 'function') return this.flush(undefined, kind);
    const problem = kind === undefined ? undefined : checkInteger("flush's kind", kind, 0, 5);
    if (problem) throw new TypeError(problem);
    if (callback !== undefined && typeof callback !== 'function')
      throw new TypeError(`flush's callback must be a function, not ${describeValue(callback)}`);
    if (this.writableEnded) return callback && this.afterEnd(callback);
    if (kind !== 0 && this.plan.flushError) throw this.plan.flushError;
    this.write(kind === 0 ? NO_DATA : FLUSH_REQUEST, callback);
  }

  close(callback?: () => void): void {
    if (callback && this.closed) nextTick(callback);
    else if (callback) this.once('close', callback);
    this.destroy();
  }

  override write(chunk: unknown, ...rest: unknown[]): boolean {
    const noted = this.noteSize(chunk);
    const callback = rest.find((argument) => typeof argument === 'function') as Callback | undefined;
    if (Buffer.isBuffer(noted) && this.mayJoinWrites() && this.batch.add(noted, callback)) {
      // Writable must see the write that fills it, since it then owes a 'drain'.
      if (!this.writableNeedDrain && this.writableLength + this.batch.size >= this.writableHighWaterMark)
        this.batch.flush();
      return !this.writableNeedDrain;
    }
    this.batch.flush();
    return super.write(noted, ...(rest as []));
  }

  override end(chunk?: unknown, ...rest: unknown[]): this {
    this.batch.flush();
    return super.end(this.noteSize(chunk), ...(rest as []));
  }

  override _transform(chunk: Buffer, _encoding: string, callback: TransformCallback): void {
    const flush = chunk === FLUSH_REQUEST ? FlushMode.Sync : chunk.length > 0 ? this.plan.chunkFlush : FlushMode.None;
    void this.feed(chunk, flush, callback);
  }

  override _flush(callback: TransformCallback): void {
    void this.feed(NO_BYTES, FlushMode.Finish, callback);
  }

  override _read(size: number): void {
    this.outputQueue.resume();
    super._read(size);
  }

  override _destroy(error: Error | null, callback: (error: Error | null) => void): void {
    this.fail(error ?? Object.assign(new Error('the stream was destroyed'), { code: 'ERR_STREAM_DESTROYED' }));
    // Transform may be holding a write's callback until the next read.
    super._read(0);
    callback(error);
  }

  override read(size?: number): unknown {
    // As at the end of a stream, a reader that asks for more than will ever come gets the rest.
    const chunk: unknown = super.read(this.failure && size ? Math.min(size, this.readableLength) : size);
    if (this.failure && this.readableLength === 0) nextTick(this.destinations.reportOnceWritten);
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

  /** Writes are joined only where they would wait anyway, and where no flush must follow each. */
  private mayJoinWrites(): boolean {
    const isBehind = this.writableNeedDrain || this.writableLength >= MIN_BACKLOG;
    return isBehind && this.writable && this.plan.chunkFlush === FlushMode.None;
  }

  /** Writable makes a new Buffer of any other view, so that is done here first. */
  private noteSize(chunk: unknown): unknown {
    if (!ArrayBuffer.isView(chunk)) return chunk;
    const { buffer, byteOffset, length } = toBytes(chunk, undefined, 'a chunk');
    if (length === 0 && Buffer.isBuffer(chunk)) return chunk;
    const noted: MarkedChunk = Buffer.from(buffer, byteOffset, length);
    noted[WRITTEN_SIZE] = length;
    return noted;
  }

  private deliver(chunk: Uint8Array): boolean {
    try {
      return this.push(chunk);
    } catch (error) {
      // It comes from a 'data' listener, and is no failure of the stream.
      nextTick(() => {
        throw error;
      });
      return true;
    }
  }

  private async feed(input: MarkedChunk, flush: FlushMode, callback: TransformCallback): Promise<void> {
    this.pendingCallback = callback;
    try {
      checkUnchanged(input, input[WRITTEN_SIZE] ?? input.length);
      const size = input.length;
      await this.coder.feed(toBytes(input), flush);
      this.fedSize += size;
      this.bytesWritten = this.fedSize - this.trailingSize();
      if (flush === FlushMode.Finish) this.coder.stop();
      nextTick(() => this.failure ?? this.settle());
    } catch (error) {
      this.fail(error as Error);
    }
  }

  /** Ends the call that is under way, with the failure if there is one. */
  private settle(): void {
    const { pendingCallback, failure } = this;
    this.pendingCallback = null;
    if (pendingCallback) pendingCallback(failure);
    else if (failure) this.destroy(failure);
  }

  private fail(error: Error): void {
    // Node's streams take a falsy error for none, and `onProgress` may throw anything.
    this.failure ??= error || new Error(`onProgress threw ${describeValue(error)}`);
    this.coder.stop(error);
    this.outputQueue.close();
    nextTick(() => {
      if (this.readableLength > 0 && !this.destroyed) this.emit('readable');
      this.destinations.reportOnceWritten();
    });
  }

  /** After `end`, the end itself is the flush. However many wait for it, they share one set of listeners. */
  private afterEnd(callback: Callback): void {
    if (this.lateFlushCallbacks.push(inThisContext(callback)) > 1) return;
    const removeListeners = finished(this, { readable: false }, (error) => {
      removeListeners();
      for (const waiting of this.lateFlushCallbacks.splice(0)) nextTick(() => waiting(error));
    });
  }
}
