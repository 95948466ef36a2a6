import { type Bytes, checkUnchanged, toBytes } from '../polling/bytes.js';
import { type CoderPlan, watchSignal } from './async-coder.js';
import { OutputQueue } from './output-queue.js';
import { NO_BYTES, FlushMode } from './pump.js';

/** A pair for `pipeThrough`. */
export interface StreamEnds {
  /** Gives the output. An error comes after all that was coded before it. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Takes the input. */
  readonly writable: WritableStream<Bytes>;
}

/**
 * The two ends of a stream. A TransformStream would not do: it cannot wait for the reader within a
 * chunk, and an error there throws away the output that waits.
 */
export function createStreamPair({ start, chunkFlush, signal, highWaterMark }: CoderPlan): StreamEnds {
  let output: ReadableStreamDefaultController<Uint8Array<ArrayBuffer>>;
  let input: WritableStreamDefaultController;
  let failure: { error: unknown } | undefined;
  let stopped: { reason: unknown } | undefined;
  /** The size that each chunk in the queue had when it was written. */
  const writtenSizes: number[] = [];
  const outputQueue = new OutputQueue((chunk) => {
    output.enqueue(chunk);
    return (output.desiredSize ?? 0) > 0;
  });
  const coder = start({ send: outputQueue.send, fail });
  let unwatch = () => {};

  function stop(reason?: unknown): void {
    stopped ??= { reason };
    coder.stop(reason);
    outputQueue.close();
    unwatch();
  }

  function reportFailureOnceRead(): void {
    if (failure && output.desiredSize === highWaterMark) output.error(failure.error);
  }

  function fail(error: unknown): void {
    stop(error);
    failure ??= { error };
    reportFailureOnceRead();
    input.error(error);
  }

  async function failingBothEnds(action: () => Promise<void>): Promise<void> {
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
    // An abort or a cancel may have come since the last step.
    if (stopped) throw stopped.reason;
    stop();
    output.close();
  }

  function abort(reason: unknown): void {
    stop(reason);
    output.error(reason);
  }

  const readable = new ReadableStream<Uint8Array<ArrayBuffer>>(
    {
      start: (controller) => void (output = controller),
      pull() {
        outputQueue.resume();
        reportFailureOnceRead();
      },
      cancel(reason) {
        stop(reason);
        input.error(reason);
      },
    },
    { highWaterMark, size: (chunk) => chunk.length },
  );
  const writable = new WritableStream<Bytes>(
    {
      start(controller) {
        input = controller;
        // `abort` is not called while a write waits for the reader; the signal fires at once.
        controller.signal?.addEventListener('abort', () => abort(controller.signal.reason));
      },
      write: (chunk) => failingBothEnds(() => write(chunk)),
      close: () => failingBothEnds(close),
      abort,
    },
    { highWaterMark: 1, size: (chunk) => (writtenSizes.push(sizeOf(chunk)), 1) },
  );
  unwatch = watchSignal(signal, (error) => {
    abort(error);
    input.error(error);
  });
  return { readable, writable };
}

/** A bad chunk is refused later, in its turn. */
function sizeOf(chunk: unknown): number {
  try {
    return toBytes(chunk).length;
  } catch {
    return 0;
  }
}
