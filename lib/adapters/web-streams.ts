import type { EncoderOptions } from '../lzip/encoder-settings.js';
import { DecoderPump, type DecompressOptions } from './decoder-pump.js';
import { EncoderPump } from './encoder-pump.js';
import { PacedPump, StepSize, withWorkLimit } from './paced-pump.js';
import { NO_BYTES, type Pump, Then } from './pump.js';
import { type Bytes, toBytes } from '../polling/bytes.js';

/** How many output bytes may wait for the reader. */
const HIGH_WATER_MARK = 1 << 16;

/**
 * The two ends of a stream. A TransformStream would not do: it cannot wait for the reader within a
 * chunk, and an error there throws away the output that waits.
 */
function createEnds(pump: Pump): [ReadableStream<Uint8Array<ArrayBuffer>>, WritableStream<Bytes>] {
  let output: ReadableStreamDefaultController<Uint8Array<ArrayBuffer>>;
  let input: WritableStreamDefaultController;
  let failure: { error: unknown } | undefined;
  const paced = new PacedPump(pump, (chunk) => {
    output.enqueue(chunk);
    return (output.desiredSize ?? 0) > 0;
  });

  function reportFailureOnceRead(): void {
    if (failure && output.desiredSize === HIGH_WATER_MARK) output.error(failure.error);
  }

  async function pour(chunk: unknown, sequel: Then): Promise<void> {
    try {
      await paced.pour(toBytes(chunk), sequel);
      if (sequel !== Then.End) return;
      paced.stop();
      output.close();
    } catch (error) {
      paced.stop(error);
      failure = { error };
      reportFailureOnceRead();
      throw error;
    }
  }

  function abort(reason: unknown): void {
    paced.stop(reason);
    output.error(reason);
  }

  const readable = new ReadableStream<Uint8Array<ArrayBuffer>>(
    {
      start: (controller) => void (output = controller),
      pull() {
        paced.resume();
        reportFailureOnceRead();
      },
      cancel(reason) {
        paced.stop(reason);
        input.error(reason);
      },
    },
    { highWaterMark: HIGH_WATER_MARK, size: (chunk) => chunk.length },
  );
  const writable = new WritableStream<Bytes>({
    start(controller) {
      input = controller;
      // `abort` is not called while a write waits for the reader; the signal fires at once.
      controller.signal?.addEventListener('abort', () => abort(controller.signal.reason));
    },
    write: (chunk) => pour(chunk, Then.More),
    close: () => pour(NO_BYTES, Then.End),
    abort,
  });
  return [readable, writable];
}

/** Compresses to the lzip format, and is used like `CompressionStream`. */
export class LzipCompressionStream {
  /** Gives the compressed bytes. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Takes the data. */
  readonly writable: WritableStream<Bytes>;

  /** @throws RangeError for a bad option. */
  constructor(options?: EncoderOptions) {
    [this.readable, this.writable] = createEnds(new EncoderPump(withWorkLimit(options, StepSize.Encoding)));
  }
}

/** Decompresses the lzip format, and is used like `DecompressionStream`. Bad data is a `LzipError`. */
export class LzipDecompressionStream {
  /** Gives the data. An error comes after all that was decoded before it. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Takes the compressed bytes. */
  readonly writable: WritableStream<Bytes>;

  /** @throws RangeError for a bad option. */
  constructor(options?: DecompressOptions) {
    [this.readable, this.writable] = createEnds(new DecoderPump(withWorkLimit(options, StepSize.Decoding)));
  }
}
