import { type Bytes, checkUnchanged, toBytes } from '../polling/bytes.js';
import { type CoderPlan, watchSignal } from './async-coder.js';
import { OutputQueue } from './output-queue.js';
import { NO_BYTES, FlushMode } from './pump.js';

/** A readable and a writable stream, to pass to `pipeThrough`. */
export interface StreamEnds {
  /** The output. An error is reported only after all the output that precedes it has been read. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Accepts the input. */
  readonly writable: WritableStream<Bytes>;
}

/**
 * Starts the plan's coder, and returns a pair of web streams around it. A TransformStream is not used, because it
 * cannot wait for the reader in the middle of an input chunk, and because its errors discard the queued output.
 */
export function createStreamPair({ start, chunkFlush, signal, highWaterMark }: CoderPlan): StreamEnds {
  let readableController: ReadableStreamDefaultController<Uint8Array<ArrayBuffer>>;
  let writableController: WritableStreamDefaultController;
  let failed: { error: unknown } | undefined;
  let stopped: { reason: unknown } | undefined;
  /** The size that each queued chunk had when it was written, to detect a chunk that is transferred while it waits. */
  const writtenSizes: number[] = [];
  const outputQueue = new OutputQueue((chunk) => {
    readableController.enqueue(chunk);
    return (readableController.desiredSize ?? 0) > 0;
  });
  const coder = start({ send: outputQueue.send, fail });
  let removeAbortListener = () => {};

  function stop(reason?: unknown): void {
    stopped ??= { reason };
    coder.stop(reason);
    outputQueue.close();
    removeAbortListener();
  }

  /** Errors the readable side, which would discard its queue, only if that queue is empty. Each `pull` tries again. */
  function reportErrorIfDrained(): void {
    if (failed && readableController.desiredSize === highWaterMark) readableController.error(failed.error);
  }

  /** Handles an error in coding: the writable side fails at once, and the readable side once it has been read out. */
  function fail(error: unknown): void {
    stop(error);
    failed ??= { error };
    reportErrorIfDrained();
    writableController.error(error);
  }

  async function failOnError(action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      fail(error);
      throw error;
    }
  }

  function write(chunk: Bytes): Promise<void> {
    const bytes = toBytes(chunk, undefined, 'a chunk');
    checkUnchanged(bytes, writtenSizes.shift() ?? 0);
    return coder.feed(bytes, bytes.length > 0 ? chunkFlush : FlushMode.None);
  }

  async function close(): Promise<void> {
    await coder.feed(NO_BYTES, FlushMode.Finish);
    // The stream may have been aborted or cancelled since the last step.
    if (stopped) throw stopped.reason;
    stop();
    readableController.close();
  }

  /** Stops the coder and errors the readable side at once, which discards the queued output. */
  function abort(reason: unknown): void {
    stop(reason);
    readableController.error(reason);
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
    { highWaterMark, size: (chunk) => chunk.length },
  );
  const writable = new WritableStream<Bytes>(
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
    // `size` is the only callback that runs as soon as a chunk is written, so it records the size. Each chunk counts as
    // 1.
    { highWaterMark: 1, size: (chunk) => (writtenSizes.push(sizeOf(chunk)), 1) },
  );
  removeAbortListener = watchSignal(signal, (error) => {
    abort(error);
    writableController.error(error);
  });
  return { readable, writable };
}

/** Returns the size of a chunk, or 0 if it is not bytes. Such a chunk is refused later, when `write` gets to it. */
function sizeOf(chunk: unknown): number {
  try {
    return toBytes(chunk).length;
  } catch {
    return 0;
  }
}
