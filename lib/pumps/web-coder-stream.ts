// The base of every format's two web stream classes, such as `LzipCompressionStream`.
import type { Bytes } from '../polling/bytes.js';
import type { DecoderFormat, EncoderFormat } from '../polling/format.js';
import type { ReadLimitOptions } from '../polling/read-budget.js';
import type { CoderPlan } from './async-coder.js';
import { DecoderPump, type OutputOptions } from './decoder-pump.js';
import { EncoderPump } from './encoder-pump.js';
import type { FlushOptions } from './flush-options.js';
import { planDecoding, planEncoding } from './plans.js';
import type { StreamOptions } from './stream-options.js';
import { StepSize, withStepLimits } from './time-sliced-coder.js';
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

/** Returns the plan for a stream that compresses to the given format. Throws a RangeError for an invalid option. */
export function planCompressionStream<Options extends ReadLimitOptions>(
  encoderFormat: EncoderFormat<Options>,
  options?: NoInfer<Options> & FlushOptions & StreamOptions,
): CoderPlan {
  const pump = new EncoderPump(encoderFormat, withStepLimits<Options>(options, StepSize.Encoding));
  return planEncoding(pump, encoderFormat.name, options);
}

/** Returns the plan for a stream that decompresses the given format. Throws a RangeError for an invalid option. */
export function planDecompressionStream<Options extends ReadLimitOptions>(
  decoderFormat: DecoderFormat<Options>,
  options?: NoInfer<Options> & OutputOptions & StreamOptions,
): CoderPlan {
  return planDecoding(new DecoderPump(decoderFormat, withStepLimits(options, StepSize.Decoding)), options);
}
