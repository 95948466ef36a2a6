// A format's function and web stream. Each side is bound alone, so that a bundler can drop the other.
import { type Bytes, textOrBytes, toBytes } from '../polling/bytes.js';
import type { Decoding, Encoding } from '../polling/format.js';
import { DEFAULT_HIGH_WATER_MARK, metered } from './async-coder.js';
import { DecoderPump, type OutputOptions } from './decoder-pump.js';
import { EncoderPump } from './encoder-pump.js';
import { type FlushOptions, noFlushError, resolveChunkSequel } from './flushing.js';
import { Meter, type ProgressOptions } from './meter.js';
import { pourAll, roomForClaim } from './one-call.js';
import { type Paceable, PacedCoder, StepSize, withWorkLimit } from './paced-coder.js';
import { type Pump, Then } from './pump.js';
import { createEnds, type StreamEnds } from './web-streams.js';

/** The conveniences for one side of a format. */
export interface Bound<Input, Options, StreamOptions = Options> {
  readonly code: (data: Input, options?: Options) => Uint8Array<ArrayBuffer>;
  /** @throws RangeError for a bad option. */
  readonly Stream: new (options?: StreamOptions & ProgressOptions) => StreamEnds;
}

function streamClass<Options>(
  stepSize: StepSize,
  open: (options: Options) => { pump: Pump; chunkSequel: Then },
): new (options?: Options & Paceable & ProgressOptions) => StreamEnds {
  return class {
    readonly readable;
    readonly writable;

    constructor(options?: Options & Paceable & ProgressOptions) {
      const { pump, chunkSequel } = open(withWorkLimit(options, stepSize));
      const start = metered(Meter.for(options), (receiver) => new PacedCoder(pump, stepSize, receiver));
      const ends = createEnds({ start, chunkSequel, highWaterMark: DEFAULT_HIGH_WATER_MARK });
      this.readable = ends.readable;
      this.writable = ends.writable;
    }
  };
}

/** Gives a format's `compress`, and the base of its compression stream. */
export function bindEncoding<Options extends Paceable, StreamOptions extends Options = Options & FlushOptions>(
  encoding: Encoding<Options>,
): Bound<Bytes | string, Options, StreamOptions> {
  return {
    code: (data, options) => pourAll(textOrBytes(data), new EncoderPump(encoding, options)),
    Stream: streamClass(StepSize.Encoding, (options: StreamOptions) => {
      const pump = new EncoderPump(encoding, options);
      const flushError = noFlushError(pump.coder, encoding.name);
      return { pump, chunkSequel: resolveChunkSequel(options as FlushOptions, flushError) };
    }),
  };
}

/** Gives a format's `decompress`, and the base of its decompression stream. */
export function bindDecoding<Options extends Paceable>(
  decoding: Decoding<Options>,
): Bound<Bytes, Options & OutputOptions> {
  return {
    code(data, options) {
      const bytes = toBytes(data);
      const pump = new DecoderPump(decoding, options);
      return pourAll(bytes, pump, roomForClaim(bytes, decoding.claimedSize(bytes, options), pump.maxOutputSize));
    },
    Stream: streamClass(StepSize.Decoding, (options: Options & OutputOptions) => ({
      pump: new DecoderPump(decoding, options),
      chunkSequel: Then.More,
    })),
  };
}
