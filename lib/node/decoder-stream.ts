import type { TransformCallback, TransformOptions } from 'node:stream';
import { type CoderPlan, createAbortError } from '../pumps/async-coder.js';
import { type CoderStream, PumpStream } from './pump-stream.js';

/** A Transform stream that decompresses. */
export interface DecompressStream extends CoderStream {
  /**
   * Returns a copy of all that has been written after the end of the data. That end is a message stream's end mark or,
   * with `singleMember`, the end of the first member. Until the data has ended, it returns no bytes.
   */
  unusedInput(): Buffer;
}

/**
 * The Node stream for decompressing. Its readable side may end before its writable side does, which then stays open, so
 * that `pipeline` does not take the end for a premature close.
 */
export class DecoderStream extends PumpStream implements DecompressStream {
  /** The position in the input at which the data ended by itself, or null if it has not. */
  private endPosition: number | null = null;
  /** The writes that were still queued when the stream failed or was destroyed, which Writable then drops. */
  private droppedInput: Uint8Array[] | null = null;

  /** `trailingSize` returns how many bytes of trailing data have been skipped so far. */
  constructor(
    plan: CoderPlan,
    private readonly trailingSize = () => 0,
    options?: TransformOptions,
  ) {
    super(plan, options);
  }

  unusedInput(): Buffer {
    if (this.endPosition === null) return Buffer.alloc(0);
    return Buffer.concat([...this.coder.unusedInput!(), ...(this.droppedInput ?? this.queuedInput())]);
  }

  override _transform(chunk: unknown, encoding: string, callback: TransformCallback): void {
    super._transform(chunk, encoding, (error) => {
      if (error) this.keepQueuedInput();
      callback(error);
    });
  }

  override _destroy(error: Error | null, callback: (error: Error | null) => void): void {
    this.keepQueuedInput();
    super._destroy(error, callback);
  }

  override [Symbol.asyncIterator](): NodeJS.AsyncIterator<Buffer> {
    if (this.coder.unusedInput) return this.iterateAndStayOpen();
    return super[Symbol.asyncIterator]() as NodeJS.AsyncIterator<Buffer>;
  }

  protected override endEarly(position: number): void {
    this.bytesWritten = this.endPosition = position;
    this.push(null);
    // Transform may be holding a write's callback until the next read, but there will be none.
    this._read(0);
  }

  protected override usedSize(fedSize: number): number {
    return this.endPosition ?? fedSize - this.trailingSize();
  }

  /** Returns the input that has been written, but has not reached the coder. */
  private queuedInput(): Uint8Array[] {
    const { writableBuffer } = this as unknown as { writableBuffer: { chunk: Uint8Array }[] };
    return [this.startingChunk as Uint8Array, ...writableBuffer.map(({ chunk }) => chunk), this.batch.peek()];
  }

  private keepQueuedInput(): void {
    if (this.endPosition !== null) this.droppedInput ??= [Buffer.concat(this.queuedInput())];
  }

  /**
   * Iterates as Node does, except at the end. There Node would abort a stream whose writable side is still open, and so
   * fail the pipeline that it is in.
   */
  private async *iterateAndStayOpen(): NodeJS.AsyncIterator<Buffer> {
    // Node's iterator also leaves a listener behind, so that an error after the loop is not an uncaught exception.
    this.on('error', () => {});
    try {
      yield* this.iterator({ destroyOnReturn: false }) as NodeJS.AsyncIterator<Buffer>;
    } finally {
      if (!this.readableEnded) this.destroy(createAbortError());
    }
  }
}
