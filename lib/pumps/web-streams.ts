import { type Bytes, checkUnchanged, toBytes } from '../polling/bytes.js';
import type { Decoding, Encoding } from '../polling/format.js';
import { DecoderPump, type OutputOptions } from './decoder-pump.js';
import { EncoderPump } from './encoder-pump.js';
import { type FlushOptions, resolveChunkSequel } from './flushing.js';
import { Outlet } from './outlet.js';
import { PacedPump, StepSize, withWorkLimit } from './paced-pump.js';
import { NO_BYTES, type Pump, Then } from './pump.js';

/** How many output bytes may wait for the reader. */
const HIGH_WATER_MARK = 1 << 16;

type Ends = [ReadableStream<Uint8Array<ArrayBuffer>>, WritableStream<Bytes>];

/**
 * The two ends of a stream. A TransformStream would not do: it cannot wait for the reader within a
 * chunk, and an error there throws away the output that waits.
 */
function createEnds(pump: Pump, stepSize: StepSize, chunkSequel: Then): Ends {
  let output: ReadableStreamDefaultController<Uint8Array<ArrayBuffer>>;
  let input: WritableStreamDefaultController;
  let failure: { error: unknown } | undefined;
  let stopped: { reason: unknown } | undefined;
  /** The size that each chunk in the queue had when it was written. */
  const writtenSizes: number[] = [];
  const outlet = new Outlet((chunk) => {
    output.enqueue(chunk);
    return (output.desiredSize ?? 0) > 0;
  });
  const paced = new PacedPump(pump, stepSize, outlet.send);

  function stop(reason?: unknown): void {
    stopped ??= { reason };
    paced.stop(reason);
    outlet.close();
  }

  function reportFailureOnceRead(): void {
    if (failure && output.desiredSize === HIGH_WATER_MARK) output.error(failure.error);
  }

  async function failingBothEnds(action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      stop(error);
      failure = { error };
      reportFailureOnceRead();
      throw error;
    }
  }

  function write(chunk: Bytes): Promise<void> {
    const bytes = toBytes(chunk, undefined, 'a chunk');
    checkUnchanged(bytes, writtenSizes.shift() ?? 0);
    return paced.pour(bytes, bytes.length > 0 ? chunkSequel : Then.More);
  }

  async function close(): Promise<void> {
    await paced.pour(NO_BYTES, Then.End);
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
        outlet.resume();
        reportFailureOnceRead();
      },
      cancel(reason) {
        stop(reason);
        input.error(reason);
      },
    },
    { highWaterMark: HIGH_WATER_MARK, size: (chunk) => chunk.length },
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
  return [readable, writable];
}

/** A bad chunk is refused later, in its turn. */
function sizeOf(chunk: unknown): number {
  try {
    return toBytes(chunk).length;
  } catch {
    return 0;
  }
}

/** Every format's compression stream. */
export class FormatCompressionStream<Options extends { workLimit?: number | undefined }> {
  /** Gives the compressed bytes. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Takes the data. */
  readonly writable: WritableStream<Bytes>;

  constructor(encoding: Encoding<Options>, options?: Options & FlushOptions) {
    const pump = new EncoderPump(encoding, withWorkLimit(options, StepSize.Encoding));
    const chunkSequel = resolveChunkSequel(options, encoding.name, !!pump.coder.syncFlush);
    [this.readable, this.writable] = createEnds(pump, StepSize.Encoding, chunkSequel);
  }
}

/** Every format's decompression stream. */
export class FormatDecompressionStream<Options extends { workLimit?: number | undefined }> {
  /** Gives the data. An error comes after all that was decoded before it. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Takes the compressed bytes. */
  readonly writable: WritableStream<Bytes>;

  constructor(decoding: Decoding<Options>, options?: Options & OutputOptions) {
    const pump = new DecoderPump(decoding, withWorkLimit(options, StepSize.Decoding));
    [this.readable, this.writable] = createEnds(pump, StepSize.Decoding, Then.More);
  }
}
