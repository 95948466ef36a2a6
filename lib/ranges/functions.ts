// Every format's `readIndex` and `decompressRange`.
import { SAMPLE_SIZE } from '../detection/magic-numbers.js';
import { withGuess } from '../pumps/foreign-input.js';
import { checkOptions, throwIfBadOption } from '../polling/arguments.js';
import type { Bytes } from '../polling/bytes.js';
import { checkFormat } from '../polling/format-options.js';
import type { Format } from '../polling/format.js';
import { failureOf, LzipError } from '../polling/lzip-error.js';
import { resolveMaxOutputSize } from '../pumps/decoder-pump.js';
import { resolveTrailing, type Trailing } from '../pumps/trailing.js';
import type { CommonRangeOptions, IndexFormat, IndexedMember } from './index-format.js';
import { checkRange, DataRange } from './data-range.js';
import { type RandomAccessSource, toRandomAccess } from './source.js';
import { runIoTask, type IoTask } from './io-task.js';

/** Options for `readIndex`. */
export interface IndexOptions {
  /** What may follow the last member. `'ignore'` by default. */
  trailing?: Trailing | undefined;
}

/** Returns what is wrong with options that ask for another format, or for a stream that has no index. */
export function checkRangeOptions(format: Format, options: object | undefined): string | undefined {
  const isRaw = (options as { raw?: unknown } | undefined)?.raw === true;
  return (
    checkOptions(options) ??
    checkFormat(format, 'decode', options) ??
    (isRaw ? 'a raw stream has no index, so raw needs decompress, a stream or a Decoder' : undefined)
  );
}

/** Checks the index in `options`, or reads one. */
export function* loadIndex<Index>(
  format: IndexFormat<Index, IndexedMember, never>,
  size: number,
  options?: CommonRangeOptions<Index>,
): IoTask<Index> {
  const trailing = resolveTrailing(options?.trailing);
  if (options?.index !== undefined) return format.checkIndex(options.index, size, trailing);
  try {
    return yield* format.readIndex(size, trailing, options?.maxDictionarySize);
  } catch (error) {
    if (!(error instanceof LzipError) || failureOf(error).reason !== 'foreign input') throw error;
    throw withGuess(error, yield [0, SAMPLE_SIZE]);
  }
}

/** Every format's `readIndex`. */
export function readIndexWith<Index>(
  format: IndexFormat<Index, IndexedMember, never>,
  source: Bytes | RandomAccessSource,
  options?: IndexOptions,
): Index {
  const input = toRandomAccess(source);
  throwIfBadOption(checkRangeOptions(format.name, options));
  return runIoTask(loadIndex(format, input.size, { trailing: options?.trailing }), input);
}

/** Every format's `decompressRange`. */
export function decompressRangeWith<Index, M extends IndexedMember, Options extends CommonRangeOptions<Index>>(
  format: IndexFormat<Index, M, Options>,
  source: Bytes | RandomAccessSource,
  [start, end]: [number, number],
  options?: Options,
): Uint8Array<ArrayBuffer> {
  const input = toRandomAccess(source);
  throwIfBadOption(checkRangeOptions(format.name, options));
  checkRange(start, end);
  const maxOutputSize = resolveMaxOutputSize(options);
  const reader = format.createMemberDecoder(options);
  try {
    const members = format.membersOf(runIoTask(loadIndex(format, input.size, options), input));
    const range = new DataRange(members, start, end, maxOutputSize);
    for (const member of range.members) runIoTask(reader.decode(member, range.inputEnd, range.copyFrom), input);
    return range.bytes;
  } finally {
    reader.close();
  }
}
