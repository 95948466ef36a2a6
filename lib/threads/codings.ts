// From a caller's options to a coder, for the streams, the asynchronous functions and the command.
import { type Coding, DEFAULT_HIGH_WATER_MARK, metered } from '../pumps/async-coder.js';
import type { DecodingObserver } from '../pumps/decoder-pump.js';
import { EncoderPump } from '../pumps/encoder-pump.js';
import { type FlushOptions, noFlushError, resolveChunkSequel } from '../pumps/flushing.js';
import { Meter, type ProgressOptions } from '../pumps/meter.js';
import { PacedCoder, StepSize, withWorkLimit } from '../pumps/paced-coder.js';
import { roomForClaim } from '../pumps/one-call.js';
import { Then } from '../pumps/pump.js';
import { accepted, checkInteger, describe } from '../polling/arguments.js';
import type { Format } from '../polling/format.js';
import { resolveLevel } from '../polling/levels.js';
import {
  type AnyDecoderOptions,
  type AnyEncoderOptions,
  createDecoderPump,
  decodingFor,
  ENCODINGS,
  resolveFormat,
} from './formats.js';
import type { Pool } from './pool.js';
import { sendable } from './protocol.js';
import { ThreadedDecoder } from './threaded-decoder.js';
import { createThreadedEncoder } from './threaded-encoder.js';

/** What the streams and the asynchronous functions take in both directions, in Node and on the web. */
export interface RunOptions extends ProgressOptions {
  /** How many worker threads to use. With 0, the calling thread does the work. 0 for a stream and 1 for a function by default. */
  threads?: number | undefined;
  /** Aborting it stops the work, with an `AbortError`. */
  signal?: AbortSignal | undefined;
  /** How many bytes may wait for a stream's reader, and in Node on its other side too. 64 KiB by default. */
  highWaterMark?: number | undefined;
}

/** Options for `createCompress` and `compressAsync`. Each format takes its own encoder's. */
export interface CompressionOptions extends AnyEncoderOptions, FlushOptions, RunOptions {
  /** `'lzip'` by default. */
  format?: Format | undefined;
  /** With threads, how much data makes one member or xz block: 8 KiB to 1 GiB. By default twice the dictionary, and 1 MiB at level 0. */
  pieceSize?: number | undefined;
}

/** Options for `createDecompress` and `decompressAsync`. */
export interface DecompressionOptions extends AnyDecoderOptions, RunOptions {
  /** `'lzip'` by default. `'auto'` tells the format from the first bytes. */
  format?: Format | 'auto' | undefined;
}

export const MAX_THREADS = 1024;

/** plzip's limits and defaults. */
const enum PieceSize {
  Min = 8 << 10,
  MinDefault = 128 << 10,
  Fast = 1 << 20,
  Max = 1 << 30,
}

function resolveRunOptions(options: RunOptions | undefined, defaultThreads: number) {
  const { threads = defaultThreads, signal, highWaterMark = DEFAULT_HIGH_WATER_MARK } = options ?? {};
  const isSignal = signal === undefined || typeof signal?.aborted === 'boolean';
  const problem =
    checkInteger('threads', threads, 0, MAX_THREADS) ??
    checkInteger('highWaterMark', highWaterMark, 0, Number.MAX_SAFE_INTEGER) ??
    (isSignal ? undefined : `signal must be an AbortSignal, not ${describe(signal)}`);
  if (problem) throw new RangeError(problem);
  return { threads, signal, highWaterMark };
}

function resolvePieceSize(format: Format, options?: CompressionOptions): number {
  const level = accepted(resolveLevel(format, options));
  const { pieceSize = level.fast ? PieceSize.Fast : Math.max(2 * level.dictionarySize, PieceSize.MinDefault) } =
    options ?? {};
  const problem = checkInteger('pieceSize', pieceSize, PieceSize.Min, PieceSize.Max);
  if (problem) throw new RangeError(problem);
  // On threads a piece is a block, so either option sizes both.
  const blockSize = (format === 'xz' && options?.blockSize) || Infinity;
  return blockSize < Infinity ? Math.min(blockSize, options?.pieceSize ?? PieceSize.Max) : pieceSize;
}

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
