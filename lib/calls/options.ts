// The options of the streams and the asynchronous functions, in Node and on the web.
import { settingsOrThrow, checkInteger, describeValue } from '../polling/arguments.js';
import type { Format } from '../polling/format.js';
import { resolveLevel } from '../polling/levels.js';
import { DEFAULT_HIGH_WATER_MARK } from '../pumps/async-coder.js';
import type { FlushOptions } from '../pumps/flush-options.js';
import type { ProgressOptions } from '../pumps/progress.js';
import type { AnyDecoderOptions, AnyEncoderOptions } from '../any-format/formats.js';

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

export function resolveRunOptions(options: RunOptions | undefined, defaultThreads: number) {
  const { threads = defaultThreads, signal, highWaterMark = DEFAULT_HIGH_WATER_MARK } = options ?? {};
  const isSignal = signal === undefined || typeof signal?.aborted === 'boolean';
  const problem =
    checkInteger('threads', threads, 0, MAX_THREADS) ??
    checkInteger('highWaterMark', highWaterMark, 0, Number.MAX_SAFE_INTEGER) ??
    (isSignal ? undefined : `signal must be an AbortSignal, not ${describeValue(signal)}`);
  if (problem) throw new RangeError(problem);
  return { threads, signal, highWaterMark };
}

export function resolvePieceSize(format: Format, options?: CompressionOptions): number {
  const level = settingsOrThrow(resolveLevel(format, options));
  const { pieceSize = level.fast ? PieceSize.Fast : Math.max(2 * level.dictionarySize, PieceSize.MinDefault) } =
    options ?? {};
  const problem = checkInteger('pieceSize', pieceSize, PieceSize.Min, PieceSize.Max);
  if (problem) throw new RangeError(problem);
  // On threads a piece is a block, so either option sizes both.
  const blockSize = (format === 'xz' && options?.blockSize) || Infinity;
  return blockSize < Infinity ? Math.min(blockSize, options?.pieceSize ?? PieceSize.Max) : pieceSize;
}
