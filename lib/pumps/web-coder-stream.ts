// The base of every format's two web stream classes, such as `LzipCompressionStream`.
import type { Bytes } from '../polling/bytes.js';
import type { Decoding, Encoding } from '../polling/format.js';
import { type Coding, DEFAULT_HIGH_WATER_MARK, metered } from './async-coder.js';
import { DecoderPump, type OutputOptions } from './decoder-pump.js';
import { EncoderPump } from './encoder-pump.js';
import { type FlushOptions, noFlushError, resolveChunkSequel } from './flush-options.js';
import { Meter, type ProgressOptions } from './progress.js';
import { type Paceable, PacedCoder, StepSize, withWorkLimit } from './time-sliced-coder.js';
import { type Pump, Then } from './pump.js';
import { createEnds, type StreamEnds } from './web-stream-pair.js';

/** A pair of web streams that codes on the calling thread, in time slices. */
export class WebCoderStream implements StreamEnds {
  /** The output. An error comes after all that was coded before it. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Takes the input. */
  readonly writable: WritableStream<Bytes>;

  /** @internal */
  constructor(coding: Coding) {
    const ends = createEnds(coding);
    this.readable = ends.readable;
    this.writable = ends.writable;
  }
}

function planStream(pump: Pump, stepSize: StepSize, chunkSequel: Then, options: ProgressOptions | undefined): Coding {
  const start = metered(Meter.for(options), (receiver) => new PacedCoder(pump, stepSize, receiver));
  return { start, chunkSequel, highWaterMark: DEFAULT_HIGH_WATER_MARK };
}

/** Plans a stream that compresses to a format. Throws a RangeError for a bad option. */
export function planCompressionStream<Options extends Paceable>(
  encoding: Encoding<Options>,
  options?: NoInfer<Options> & FlushOptions & ProgressOptions,
): Coding {
  const pump = new EncoderPump(encoding, withWorkLimit<Options>(options, StepSize.Encoding));
  const chunkSequel = resolveChunkSequel(options, noFlushError(pump.coder, encoding.name));
  return planStream(pump, StepSize.Encoding, chunkSequel, options);
}

/** Plans a stream that decompresses a format. Throws a RangeError for a bad option. */
export function planDecompressionStream<Options extends Paceable>(
  decoding: Decoding<Options>,
  options?: NoInfer<Options> & OutputOptions & ProgressOptions,
): Coding {
  const pump = new DecoderPump(decoding, withWorkLimit(options, StepSize.Decoding));
  return planStream(pump, StepSize.Decoding, Then.More, options);
}
