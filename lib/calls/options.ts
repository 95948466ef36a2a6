// The options of the streams and the asynchronous functions, in Node and on the web.
import { settingsOrThrow, checkInteger, throwIfBadOption } from '../polling/arguments.js';
import type { Format } from '../polling/format.js';
import { resolveLevel } from '../polling/levels.js';
import type { FlushOptions } from '../pumps/flush-options.js';
import type { StreamOptions } from '../pumps/stream-options.js';
import type { AnyDecoderOptions, AnyEncoderOptions } from '../any-format/formats.js';

/**
 * Options that the streams and the asynchronous functions accept, to compress or decompress, in Node and on the web.
 */
export interface RunOptions extends StreamOptions {
  /**
   * How many worker threads to use. With 0, the calling thread does the work. The default is 0 for a stream and 1 for a
   * function.
   */
  threads?: number | undefined;
}

/** Options for `createCompress` and `compressAsync`. Each format also accepts the options of its own encoder. */
export interface CompressionOptions extends AnyEncoderOptions, FlushOptions, RunOptions {
  /** The format to write. `'lzip'` by default. */
  format?: Format | undefined;
  /**
   * With threads, how much data goes into one member or xz block: 8 KiB to 1 GiB. The default is twice the dictionary
   * size but at least 128 KiB, and 1 MiB at level 0.
   */
  pieceSize?: number | undefined;
}

/** Options for `createDecompress` and `decompressAsync`. */
export interface DecompressionOptions extends AnyDecoderOptions, RunOptions {
  /** The format to read. `'lzip'` by default. `'auto'` detects the format from the first bytes. */
  format?: Format | 'auto' | undefined;
}

export const MAX_THREADS = 1024;

/** The limits and defaults of `pieceSize`, which are those of plzip. `Fast` is the default at level 0. */
const enum PieceSize {
  Min = 8 << 10,
  MinDefault = 128 << 10,
  Fast = 1 << 20,
  Max = 1 << 30,
}

/** Returns the option `threads`, or its default. Throws a RangeError if it is invalid. */
export function resolveThreads(options: RunOptions | undefined, defaultThreads: number): number {
  const { threads = defaultThreads } = options ?? {};
  throwIfBadOption(checkInteger('threads', threads, 0, MAX_THREADS));
  return threads;
}

/** Returns how many bytes of input go into each piece on threads. Throws a RangeError for an invalid option. */
export function resolvePieceSize(format: Format, options?: CompressionOptions): number {
  const level = settingsOrThrow(resolveLevel(options));
  const defaultSize = level.fast ? PieceSize.Fast : Math.max(2 * level.dictionarySize, PieceSize.MinDefault);
  const { pieceSize = defaultSize } = options ?? {};
  throwIfBadOption(checkInteger('pieceSize', pieceSize, PieceSize.Min, PieceSize.Max));
  // On threads each piece becomes one .xz block, so either option sets the size of both. If both are set, the smaller
  // wins.
  const blockSize = options?.blockSize || Infinity;
  const hasBlockSize = format === 'xz' && blockSize < Infinity;
  return hasBlockSize ? Math.min(blockSize, options?.pieceSize ?? PieceSize.Max) : pieceSize;
}
