// The base of every format's two web stream classes, such as `LzipCompressionStream`.
import type { Bytes } from '../polling/bytes.js';
import type { DecoderFormat, EncoderFormat } from '../polling/format.js';
import { type CoderPlan, DEFAULT_HIGH_WATER_MARK, withProgress } from './async-coder.js';
import { DecoderPump, type OutputOptions } from './decoder-pump.js';
import { EncoderPump } from './encoder-pump.js';
import { type FlushOptions, noFlushError, resolveChunkFlush } from './flush-options.js';
import { ProgressReporter, type ProgressOptions } from './progress.js';
import { type WorkLimitOptions, TimeSlicedCoder, StepSize, withWorkLimit } from './time-sliced-coder.js';
import { type Pump, FlushMode } from './pump.js';
import { createStreamPair, type StreamEnds } from './web-stream-pair.js';

/** A pair of web streams that codes on the calling thread, in time slices. */
export class WebCoderStream implements StreamEnds {
  /** The output. An error is reported only after all the output that precedes it has been read. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Accepts the input. */
  readonly writable: WritableStream<Bytes>;

  /** @internal */
  constructor(plan: CoderPlan) {
    const ends = createStreamPair(plan);
    this.readable = ends.readable;
    this.writable = ends.writable;
  }
}

function planStream(
  pump: Pump,
  stepSize: StepSize,
  chunkFlush: FlushMode,
  options: ProgressOptions | undefined,
): CoderPlan {
  const start = withProgress(
    ProgressReporter.for(options),
    (callbacks) => new TimeSlicedCoder(pump, stepSize, callbacks),
  );
  return { start, chunkFlush, highWaterMark: DEFAULT_HIGH_WATER_MARK };
}

/** Returns the plan for a stream that compresses to the given format. Throws a RangeError for an invalid option. */
export function planCompressionStream<Options extends WorkLimitOptions>(
  encoderFormat: EncoderFormat<Options>,
  options?: NoInfer<Options> & FlushOptions & ProgressOptions,
): CoderPlan {
  const pump = new EncoderPump(encoderFormat, withWorkLimit<Options>(options, StepSize.Encoding));
  const chunkFlush = resolveChunkFlush(options, noFlushError(pump.coder, encoderFormat.name));
  return planStream(pump, StepSize.Encoding, chunkFlush, options);
}

/** Returns the plan for a stream that decompresses the given format. Throws a RangeError for an invalid option. */
export function planDecompressionStream<Options extends WorkLimitOptions>(
  decoderFormat: DecoderFormat<Options>,
  options?: NoInfer<Options> & OutputOptions & ProgressOptions,
): CoderPlan {
  const pump = new DecoderPump(decoderFormat, withWorkLimit(options, StepSize.Decoding));
  return planStream(pump, StepSize.Decoding, FlushMode.None, options);
}
