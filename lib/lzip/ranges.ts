import { indexMembers, type LzipIndex } from './member-index.js';
import { checkIndex } from './saved-index.js';
import { resolveTrailing, type Trailing } from '../pumps/trailing.js';
import { runWalk, type Walk } from '../ranges/walk.js';
import { checkOptions } from '../polling/arguments.js';
import type { Bytes } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import { SAMPLE_SIZE } from '../guesses/magics.js';
import { LzipError } from '../polling/lzip-error.js';
import { resolveMaxOutputSize } from '../pumps/decoder-pump.js';
import { withGuess } from '../guesses/mishaps.js';
import type { DecompressOptions } from '../pumps/lzip.js';
import { checkRange, createMemberPump, decodeRun, joinParts, membersFor } from '../ranges/decoding.js';
import { type RandomAccessSource, toSlices } from '../ranges/source.js';

/** Options for `readIndex`. */
export interface IndexOptions {
  /** What may follow the last member. `'ignore'` by default. */
  trailing?: Trailing | undefined;
}

/** Options for `decompressRange` and `openReader`. `maxOutputSize` applies to each range. */
export interface RangeOptions extends Omit<DecompressOptions, 'partial'> {
  /** The source's index, which then is not read again. It may have been through JSON. */
  index?: LzipIndex | undefined;
}

/** Checks the index in `options`, or reads one. */
export function* indexFor(size: number, options?: RangeOptions): Walk<LzipIndex> {
  const trailing = resolveTrailing(options?.trailing);
  if (options?.index !== undefined) return checkIndex(options.index, size, trailing);
  try {
    return yield* indexMembers(size, trailing, options?.maxDictionarySize);
  } catch (error) {
    if (!(error instanceof LzipError) || error.errno !== Errno.HeaderError) throw error;
    throw withGuess(error, yield [error.position, error.position + SAMPLE_SIZE]);
  }
}

/** Throws a RangeError unless options, where given, are an object. */
export function requireOptions(options: unknown): void {
  const problem = checkOptions(options);
  if (problem) throw new RangeError(problem);
}

/**
 * Gives the uncompressed size and the member table from headers and trailers. A member is decoded only
 * if its trailer is in doubt.
 * @throws TypeError for a bad source, RangeError for a bad option, and LzipError for damage to the structure.
 */
export function readIndex(source: Bytes | RandomAccessSource, options?: IndexOptions): LzipIndex {
  const input = toSlices(source);
  requireOptions(options);
  return runWalk(indexFor(input.size, { trailing: options?.trailing }), input);
}

/**
 * Gives the uncompressed bytes from `start` up to `end`, or up to the end of the data if that comes
 * first. Only the members that hold them are decoded, each whole so that its CRC is checked.
 * @throws As `readIndex` and `decompress` do, and RangeError unless `0 <= start <= end`.
 */
export function decompressRange(
  source: Bytes | RandomAccessSource,
  start: number,
  end: number,
  options?: RangeOptions,
): Uint8Array<ArrayBuffer> {
  const input = toSlices(source);
  requireOptions(options);
  checkRange(start, end);
  const maxOutputSize = resolveMaxOutputSize(options);
  const pump = createMemberPump(options);
  try {
    const run = membersFor(runWalk(indexFor(input.size, options), input), start, end, maxOutputSize);
    return runWalk(joinParts(runWalk(decodeRun(pump, run, start, end), input)), input);
  } finally {
    pump.close();
  }
}
