// The base of every format's two web stream classes, such as `LzipCompressionStream`.
import type { Bytes } from '../polling/bytes.js';
import type { DecoderFormat, EncoderFormat } from '../polling/format.js';
import type { ReadLimitOptions } from '../polling/read-budget.js';
import { type CoderPlan, type StartCoder, withProgress } from './async-coder.js';
import { DecoderPump, type OutputOptions } from './decoder-pump.js';
import { withEarlyEnd } from './early-end.js';
import { EncoderPump } from './encoder-pump.js';
import { type FlushOptions, noFlushError, resolveChunkFlush } from './flush-options.js';
import { ProgressReporter } from './progress.js';
import { resolveStreamOptions, type StreamOptions } from './stream-options.js';
import { TimeSlicedCoder, StepSize, withStepLimits } from './time-sliced-coder.js';
import { FlushMode } from './pump.js';
import { createStreamPair, type DecoderStreamEnds, type StreamEnds } from './web-stream-pair.js';

/** A pair of web streams that codes on the calling thread, in time slices. */
export class WebCoderStream implements StreamEnds {
  /** The output. An error is reported only after all the output that precedes it has been read. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Accepts the input. */
  readonly writable: WritableStream<Bytes>;

  /** @internal */
  protected readonly ends: DecoderStreamEnds;

  /** @internal */
  constructor(plan: CoderPlan) {
    const ends = (this.ends = createStreamPair(plan));
    this.readable = ends.readable;
    this.writable = ends.writable;
  }
}

/** A `WebCoderStream` that decompresses. */
export class WebDecoderStream extends WebCoderStream implements DecoderStreamEnds {
  /** @returns A copy of the input that followed the member, once `singleMember` has ended the output. */
  unusedInput(): Uint8Array<ArrayBuffer> {
    return this.ends.unusedInput();
  }
}

function planStream(start: StartCoder, chunkFlush: FlushMode, options: StreamOptions | undefined): CoderPlan {
  return {
    start: withProgress(ProgressReporter.for(options), start),
    chunkFlush,
    ...resolveStreamOptions(options),
  };
}

/** Returns the plan for a stream that compresses to the given format. Throws a RangeError for an invalid option. */
export function planCompressionStream<Options extends ReadLimitOptions>(
  encoderFormat: EncoderFormat<Options>,
  options?: NoInfer<Options> & FlushOptions & StreamOptions,
): CoderPlan {
  const pump = new EncoderPump(encoderFormat, withStepLimits<Options>(options, StepSize.Encoding));
  const chunkFlush = resolveChunkFlush(options, noFlushError(pump.coder, encoderFormat.name));
  return planStream((callbacks) => new TimeSlicedCoder(pump, StepSize.Encoding, callbacks), chunkFlush, options);
}

/** Returns the plan for a stream that decompresses the given format. Throws a RangeError for an invalid option. */
export function planDecompressionStream<Options extends ReadLimitOptions>(
  decoderFormat: DecoderFormat<Options>,
  options?: NoInfer<Options> & OutputOptions & StreamOptions,
): CoderPlan {
  const pump = new DecoderPump(decoderFormat, withStepLimits(options, StepSize.Decoding));
  const start: StartCoder = (callbacks) => new TimeSlicedCoder(pump, StepSize.Decoding, callbacks);
  return planStream(pump.singleMember ? withEarlyEnd(start) : start, FlushMode.None, options);
}
