// From a caller's options to a coder, for the streams, the asynchronous functions and the command.
import { type Coding, metered } from '../pumps/async-coder.js';
import type { DecodingObserver } from '../pumps/decoder-pump.js';
import { EncoderPump } from '../pumps/encoder-pump.js';
import { noFlushError, resolveChunkSequel } from '../pumps/flush-options.js';
import { Meter } from '../pumps/progress.js';
import { PacedCoder, StepSize, withWorkLimit } from '../pumps/time-sliced-coder.js';
import { roomForClaim } from '../pumps/one-call.js';
import { Then } from '../pumps/pump.js';
import { type CompressionOptions, type DecompressionOptions, resolvePieceSize, resolveRunOptions } from './options.js';
import { createDecoderPump } from '../any-format/decoder-pumps.js';
import { decodingFor, ENCODINGS, resolveFormat } from '../any-format/formats.js';
import type { Pool } from '../threads/pool.js';
import { sendable } from '../threads/protocol.js';
import { ThreadedDecoder } from '../threads/threaded-decoder.js';
import { createThreadedEncoder } from '../threads/threaded-encoder.js';

/** Throws a RangeError for a bad option. */
export function planCompression(options: CompressionOptions | undefined, pool: Pool, defaultThreads: number): Coding {
  const format = resolveFormat(options?.format);
  const pump = new EncoderPump(ENCODINGS[format], withWorkLimit(options, StepSize.Encoding));
  const { threads, ...common } = resolveRunOptions(options, defaultThreads);
  const pieceSize = resolvePieceSize(format, options);
  const flushError = noFlushError(pump.coder, format);
  return {
    ...common,
    chunkSequel: resolveChunkSequel(options, flushError),
    flushError,
    start: metered(Meter.for(options), (receiver) => {
      if (threads === 0) return new PacedCoder(pump, StepSize.Encoding, receiver);
      pump.close();
      return createThreadedEncoder(
        { format, options: sendable(options), pool, threads: pool.allow(threads), pieceSize },
        receiver,
      );
    }),
  };
}

/** Throws a RangeError for a bad option. */
export function planDecompression(
  options: DecompressionOptions | undefined,
  pool: Pool,
  defaultThreads: number,
  observer?: DecodingObserver,
): Coding {
  const format = resolveFormat(options?.format, 'auto');
  const pump = createDecoderPump(format, withWorkLimit(options, StepSize.Decoding));
  const { threads, ...common } = resolveRunOptions(options, defaultThreads);
  pump.observer = observer;
  return {
    ...common,
    chunkSequel: Then.More,
    roomFor: (input) => roomForClaim(input, decodingFor(format, input).claimedSize(input, options), pump.maxOutputSize),
    start: metered(Meter.for(options), (receiver) => {
      if (threads === 0) return new PacedCoder(pump, StepSize.Decoding, receiver);
      pump.close();
      return new ThreadedDecoder(
        { format, options: sendable(options), pool, threads: pool.allow(threads), observer },
        receiver,
      );
    }),
  };
}
