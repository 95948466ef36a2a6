// Turns a caller's options into a `CoderPlan`, for the streams, the asynchronous functions and the commands. A pump is
// always created here, so that invalid options throw at once. With threads it is then closed, and each job makes its
// own.
import type { CoderPlan, StartCoder } from '../pumps/async-coder.js';
import type { DecoderObserver } from '../pumps/observed-pump.js';
import { EncoderPump } from '../pumps/encoder-pump.js';
import { planDecoding, planEncoding } from '../pumps/plans.js';
import { StepSize, withStepLimits } from '../pumps/time-sliced-coder.js';
import { preallocateOutput } from '../pumps/one-call.js';
import { type CompressionOptions, type DecompressionOptions, resolvePieceSize, resolveThreads } from './options.js';
import { CLAIMED_SIZES, createDecoderPump, decoderFormatFor } from '../any-format/decoder-pumps.js';
import { ENCODER_FORMATS } from '../any-format/encoder-formats.js';
import { resolveFormat } from '../any-format/formats.js';
import type { ThreadPool } from '../threads/thread-pool.js';
import { cloneableOptions } from '../threads/protocol.js';
import { ThreadedDecoder } from '../threads/threaded-decoder.js';
import { createThreadedEncoder } from '../threads/threaded-encoder.js';

/** Returns the plan for compressing, on `pool` unless `threads` is 0. Throws a RangeError for an invalid option. */
export function planCompression(
  options: CompressionOptions | undefined,
  pool: ThreadPool,
  defaultThreads: number,
): CoderPlan {
  const format = resolveFormat(options?.format);
  const pump = new EncoderPump(ENCODER_FORMATS[format], withStepLimits(options, StepSize.Encoding));
  const threads = resolveThreads(options, defaultThreads);
  const pieceSize = resolvePieceSize(format, options);
  const onWorkers: StartCoder = (callbacks) => {
    pump.close();
    return createThreadedEncoder({ format, options: cloneableOptions(options), pool, threads, pieceSize }, callbacks);
  };
  return planEncoding(pump, format, options, threads > 0 ? onWorkers : undefined);
}

/** Returns the plan for decompressing, on `pool` unless `threads` is 0. Throws a RangeError for an invalid option. */
export function planDecompression(
  options: DecompressionOptions | undefined,
  pool: ThreadPool,
  defaultThreads: number,
  observer?: DecoderObserver,
): CoderPlan {
  const format = resolveFormat(options?.format, 'auto');
  const pump = createDecoderPump(format, withStepLimits(options, StepSize.Decoding));
  const threads = resolveThreads(options, defaultThreads);
  pump.observer = observer;
  const onWorkers: StartCoder = (callbacks) => {
    pump.close();
    return new ThreadedDecoder({ format, options: cloneableOptions(options), pool, threads, observer }, callbacks);
  };
  const allocateOutput = (input: Uint8Array) =>
    preallocateOutput(input, CLAIMED_SIZES[decoderFormatFor(format, input).name], options);
  return { ...planDecoding(pump, options, threads > 0 ? onWorkers : undefined), allocateOutput };
}
