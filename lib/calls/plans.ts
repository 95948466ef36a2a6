// Turns a caller's options into a `CoderPlan`, for the streams, the asynchronous functions and the commands. A pump is
// always created here, so that invalid options throw at once. With threads it is then closed, and each job makes its
// own.
import { type CoderPlan, type StartCoder, withProgress } from '../pumps/async-coder.js';
import type { DecoderObserver } from '../pumps/decoder-pump.js';
import { withEarlyEnd } from '../pumps/early-end.js';
import { EncoderPump } from '../pumps/encoder-pump.js';
import { noFlushError, resolveChunkFlush } from '../pumps/flush-options.js';
import { ProgressReporter } from '../pumps/progress.js';
import { TimeSlicedCoder, StepSize, withStepLimits } from '../pumps/time-sliced-coder.js';
import { preallocateOutput } from '../pumps/one-call.js';
import { FlushMode } from '../pumps/pump.js';
import { type CompressionOptions, type DecompressionOptions, resolvePieceSize, resolveRunOptions } from './options.js';
import { createDecoderPump } from '../any-format/decoder-pumps.js';
import { decoderFormatFor, ENCODER_FORMATS, resolveFormat } from '../any-format/formats.js';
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
  const { threads, ...common } = resolveRunOptions(options, defaultThreads);
  const pieceSize = resolvePieceSize(format, options);
  const flushError = noFlushError(pump.coder, format);
  return {
    ...common,
    chunkFlush: resolveChunkFlush(options, flushError),
    flushError,
    start: withProgress(ProgressReporter.for(options), (callbacks) => {
      if (threads === 0) return new TimeSlicedCoder(pump, StepSize.Encoding, callbacks);
      pump.close();
      return createThreadedEncoder(
        { format, options: cloneableOptions(options), pool, threads: pool.usableThreads(threads), pieceSize },
        callbacks,
      );
    }),
  };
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
  const { threads, ...common } = resolveRunOptions(options, defaultThreads);
  pump.observer = observer;
  const start: StartCoder = (callbacks) => {
    if (threads === 0) return new TimeSlicedCoder(pump, StepSize.Decoding, callbacks);
    pump.close();
    return new ThreadedDecoder(
      { format, options: cloneableOptions(options), pool, threads: pool.usableThreads(threads), observer },
      callbacks,
    );
  };
  return {
    ...common,
    chunkFlush: FlushMode.None,
    allocateOutput: (input) =>
      preallocateOutput(input, decoderFormatFor(format, input).claimedSize(input, options), options),
    start: withProgress(ProgressReporter.for(options), pump.singleMember ? withEarlyEnd(start) : start),
  };
}
