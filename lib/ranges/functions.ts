// Implements `readIndex` and `decompressRange` for any format that has an `IndexFormat`.
import { SAMPLE_SIZE } from '../detection/magic-numbers.js';
import { addFormatGuess } from '../pumps/foreign-input.js';
import { checkInteger, settingsOrThrow, throwIfBadOption } from '../polling/arguments.js';
import type { Bytes } from '../polling/bytes.js';
import { failureOf, LzipError } from '../polling/lzip-error.js';
import { CallKind, checkRefusals } from '../polling/option-table.js';
import { resolveOutputLimit } from '../polling/output-limit.js';
import { resolveTrailing, type Trailing } from '../pumps/trailing.js';
import type { AnyIndex, CommonRangeOptions, IndexFormat } from './index-format.js';
import { checkRange, DataRange } from './data-range.js';
import { type RandomAccessSource, toRandomAccess } from './source.js';
import { runIoTask, type IoTask } from './io-task.js';

/** Options for `readIndex`. */
export interface IndexOptions {
  /** What is allowed to follow the last member. `'ignore'` by default. */
  trailing?: Trailing | undefined;
  /** The largest dictionary to allow, where an lzip member has to be decoded to index it. None by default. */
  maxDictionarySize?: number | undefined;
}

/** Returns the saved index in `options` after checking it, or else reads the index from the file of `size` bytes. */
export function* loadIndex<Index extends AnyIndex>(
  format: IndexFormat<Index, never>,
  size: number,
  options?: CommonRangeOptions<Index>,
): IoTask<Index> {
  const trailing = resolveTrailing(options?.trailing);
  if (options?.index !== undefined) return format.checkIndex(options.index, size, trailing);
  try {
    return yield* format.readIndex(size, trailing, options?.maxDictionarySize);
  } catch (error) {
    if (!(error instanceof LzipError) || failureOf(error).reason !== 'foreign input') throw error;
    // The file is not in this format. Read its first bytes, so that the error can say what it looks like.
    throw addFormatGuess(error, yield [0, SAMPLE_SIZE]);
  }
}

/** Implements `readIndex` for `format`, and returns the index of `source`. */
export function readIndexWith<Index extends AnyIndex>(
  format: IndexFormat<Index, never>,
  source: Bytes | RandomAccessSource,
  options?: IndexOptions,
): Index {
  const input = toRandomAccess(source);
  const { trailing, maxDictionarySize = Infinity } = options ?? {};
  throwIfBadOption(
    checkRefusals(CallKind.ReadIndex, format.name, options) ?? checkInteger('maxDictionarySize', maxDictionarySize, 1),
  );
  return runIoTask(loadIndex(format, input.size, { trailing, maxDictionarySize }), input);
}

/** Implements `decompressRange` for `format`, and returns the uncompressed bytes from `start` up to `end`. */
export function decompressRangeWith<Index extends AnyIndex, Options extends CommonRangeOptions<Index>>(
  format: IndexFormat<Index, Options>,
  source: Bytes | RandomAccessSource,
  [start, end]: [number, number],
  options?: Options,
): Uint8Array<ArrayBuffer> {
  const input = toRandomAccess(source);
  throwIfBadOption(checkRefusals(CallKind.DecompressRange, format.name, options));
  checkRange(start, end);
  const outputLimit = settingsOrThrow(resolveOutputLimit(options));
  const decoder = format.createMemberDecoder(options);
  try {
    const { members } = runIoTask(loadIndex(format, input.size, options), input);
    const range = new DataRange(members, start, end, outputLimit);
    for (const member of range.members) runIoTask(decoder.decode(member, range.inputEnd, range.copyFrom), input);
    return range.bytes;
  } finally {
    decoder.close();
  }
}
