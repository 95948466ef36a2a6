import { type Bytes, concatBytes } from '../polling/bytes.js';
import { type CoderPlan, watchSignal } from './async-coder.js';
import { OutputQueue } from './output-queue.js';
import { NO_BYTES, FlushMode } from './pump.js';
import { captureChunk, MESSAGE_OVERHEAD, type QueuedChunk, useChunk } from './queued-chunk.js';

/** A readable and a writable stream, to pass to `pipeThrough`. */
export interface StreamEnds<Input = Bytes> {
  /** The output. An error is reported only after all the output that precedes it has been read. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Accepts the input. */
  readonly writable: WritableStream<Input>;
}

/** The ends of a stream that decompresses. */
export interface DecoderStreamEnds<Input = Bytes> extends StreamEnds<Input> {
  /**
   * Returns a copy of all that has been written after the end of the data. That end is a message stream's end mark or,
   * with `singleMember`, the end of the first member. Until the data has ended, it returns no bytes.
   */
  unusedInput(): Uint8Array<ArrayBuffer>;
}

/**
 * Starts the plan's coder, and returns a pair of web streams around it. A TransformStream is not used, because it
 * cannot wait for the reader in the middle of an input chunk, and because its errors discard the queued output.
 */
export function createStreamPair<Input = Bytes>(plan: CoderPlan): DecoderStreamEnds<Input> {
  const { start, signal, highWaterMark } = plan;
  let readableController: ReadableStreamDefaultController<Uint8Array<ArrayBuffer>>;
  let writableController: WritableStreamDefaultController;
  let stopped: { reason: unknown } | undefined;
  /** Whether the readable side has been closed at the end of the data, while the writable side is still open. */
  let hasEndedEarly = false;
  const queuedChunks: QueuedChunk[] = [];
  const outputQueue = new OutputQueue((chunk) => {
    readableController.enqueue(chunk);
    return (readableController.desiredSize ?? 0) > 0;
  });
  const coder = start({ send: outputQueue.send, fail, end: endEarly });
  let removeAbortListener = () => {};

  function stop(reason?: unknown): void {
    stopped ??= { reason };
    coder.stop(reason);
    outputQueue.close();
    removeAbortListener();
  }

  function endEarly(): void {
    if (stopped) return;
    hasEndedEarly = true;
    readableController.close();
  }

  function unusedInput(): Uint8Array<ArrayBuffer> {
    return concatBytes(hasEndedEarly ? [...coder.unusedInput!(), ...queuedChunks.map(({ bytes }) => bytes)] : []);
  }

  /**
   * Errors the readable side, which would discard its queue, only if that queue is empty. Each `pull` tries again. Any
   * stop but a failure has closed or errored that side already.
   */
  function reportErrorIfDrained(): void {
    const isDrained = readableController.desiredSize === highWaterMark;
    if (stopped && isDrained && !hasEndedEarly) readableController.error(stopped.reason);
  }

  /** Handles an error in coding: the writable side fails at once, and the readable side once it has been read out. */
  function fail(error: unknown): void {
    stop(error);
    reportErrorIfDrained();
    writableController.error(error);
  }

  async function failOnError(action: () => Promise<void> | void): Promise<void> {
    try {
      await action();
    } catch (error) {
      fail(error);
      throw error;
    }
  }

  function write(chunk: Input): Promise<void> | void {
    return coder.feed(...useChunk(queuedChunks.shift() ?? captureChunk(chunk, plan)));
  }

  async function close(): Promise<void> {
    await coder.feed(NO_BYTES, FlushMode.Finish);
    // The stream may have been aborted or cancelled since the last step.
    if (stopped) throw stopped.reason;
    stop();
    if (!hasEndedEarly) readableController.close();
  }

  /** Stops the coder. Unless the output is already complete, it errors the readable side, which discards its queue. */
  function abort(reason: unknown): void {
    stop(reason);
    if (!hasEndedEarly) readableController.error(reason);
  }

  const readable = new ReadableStream<Uint8Array<ArrayBuffer>>(
    {
      start: (controller) => void (readableController = controller),
      pull() {
        outputQueue.resume();
        reportErrorIfDrained();
      },
      cancel(reason) {
        stop(reason);
        writableController.error(reason);
      },
    },
    { highWaterMark, size: (chunk) => chunk.length + (plan.hasMessageOutput ? MESSAGE_OVERHEAD : 0) },
  );
  const writable = new WritableStream<Input>(
    {
      start(controller) {
        writableController = controller;
        // `abort` is not called while a write is waiting for the reader, but this signal fires at once.
        controller.signal?.addEventListener('abort', () => abort(controller.signal.reason));
      },
      write: (chunk) => failOnError(() => write(chunk)),
      close: () => failOnError(close),
      abort,
    },
    // `size` is the only callback that runs as soon as a chunk is written, so it records the chunk. Each counts as 1.
    {
      highWaterMark: 1,
      size(chunk) {
        if (!stopped) queuedChunks.push(captureChunk(chunk, plan));
        return 1;
      },
    },
  );
  removeAbortListener = watchSignal(signal, (error) => {
    stop(error);
    readableController.error(error);
    writableController.error(error);
  });
  return { readable, writable, unusedInput };
}
