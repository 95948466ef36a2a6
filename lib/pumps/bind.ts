// A format's function and web stream. Each side is bound alone, so that a bundler can drop the other.
import { type Bytes, textOrBytes, toBytes } from '../polling/bytes.js';
import type { Decoding, Encoding } from '../polling/format.js';
import { DecoderPump, type OutputOptions } from './decoder-pump.js';
import { EncoderPump } from './encoder-pump.js';
import { type FlushOptions, noFlushError, resolveChunkSequel } from './flushing.js';
import { pourAll, roomForClaim } from './one-call.js';
import { type Paceable, StepSize, withWorkLimit } from './paced-coder.js';
import { Then } from './pump.js';
import { createEnds, type StreamEnds } from './web-streams.js';

/** The conveniences for one side of a format. */
export interface Bound<Input, Options, StreamOptions = Options> {
  readonly code: (data: Input, options?: Options) => Uint8Array<ArrayBuffer>;
  /** @throws RangeError for a bad option. */
  readonly Stream: new (options?: StreamOptions) => StreamEnds;
}

function streamClass<Options>(open: (options?: Options) => StreamEnds): new (options?: Options) => StreamEnds {
  return class {
    readonly readable;
    readonly writable;

    constructor(options?: Options) {
      ({ readable: this.readable, writable: this.writable } = open(options));
    }
  };
}

/** Gives a format's `compress`, and the base of its compression stream. */
export function bindEncoding<Options extends Paceable, StreamOptions extends Options = Options & FlushOptions>(
  encoding: Encoding<Options>,
): Bound<Bytes | string, Options, StreamOptions> {
  return {
    code: (data, options) => pourAll(textOrBytes(data), new EncoderPump(encoding, options)),
    Stream: streamClass((options) => {
      const pump = new EncoderPump(encoding, withWorkLimit(options, StepSize.Encoding));
      const chunkSequel = resolveChunkSequel(
        options as FlushOptions | undefined,
        noFlushError(pump.coder, encoding.name),
      );
      return createEnds(pump, StepSize.Encoding, chunkSequel);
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
    Stream: streamClass((options) => {
      const pump = new DecoderPump(decoding, withWorkLimit(options, StepSize.Decoding));
      return createEnds(pump, StepSize.Decoding, Then.More);
    }),
  };
}
