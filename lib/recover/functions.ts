import { scaleProgress, type RecoveryTask } from './task.js';
import { mergeCopies } from './merge.js';
import { repairRegions } from './repair.js';
import { type Loss, salvageRegions } from './salvage.js';
import { type Region, findRegions } from './survey.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { checkInteger, checkOptions, describeValue } from '../polling/arguments.js';
import { type Bytes, concatBytes } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import { SAMPLE_SIZE } from '../detection/magic-numbers.js';
import { checkFormat } from '../polling/format-options.js';
import { LzipError } from '../polling/lzip-error.js';
import { outputLimitError, resolveMaxOutputSize } from '../pumps/decoder-pump.js';
import { withGuess } from '../pumps/foreign-input.js';
import { type RandomAccessSource, toRandomAccess } from '../ranges/source.js';

/** Options for the functions of `lzlib-ts/recover`. */
export interface RecoverOptions {
  /** A member whose header asks for a larger dictionary is a `LzipError` with `Errno.MemError`. No cap by default. */
  maxDictionarySize?: number | undefined;
  /** A larger result is a `LzipError` with `Errno.MemError`. No limit by default. */
  maxOutputSize?: number | undefined;
  /**
   * Is called often, also while a search makes no headway. `total` is the size of the input, and `done` rises to it.
   * What it throws ends the work, and is passed on.
   */
  onProgress?: ((done: number, total: number) => void) | undefined;
}

/** What `salvage` gives. */
export interface Salvaged {
  /** The data of the intact members, and what each damaged one decodes before its error, in order. */
  data: Uint8Array<ArrayBuffer>;
  /** Each part of the input that is not an intact member, in order. */
  losses: Loss[];
}

/** The same job, but if it finds that `input` is not lzip data, its error says what that looks like. */
export function* withGuesses<Result>(task: RecoveryTask<Result>, input: RandomAccessInput): RecoveryTask<Result> {
  try {
    return yield* task;
  } catch (error) {
    const isForeign = error instanceof LzipError && error.errno === Errno.HeaderError;
    throw isForeign ? withGuess(error, input.slice(0, SAMPLE_SIZE)) : error;
  }
}

/** Checks the options, and runs a job on some input to its end. */
function runTask<Result>(
  input: RandomAccessInput,
  options: RecoverOptions | undefined,
  start: (maxDictionarySize: number) => RecoveryTask<Result>,
): { result: Result; output: Uint8Array<ArrayBuffer> } {
  const { maxDictionarySize = Infinity, onProgress = () => {} } = options ?? {};
  const problem =
    checkOptions(options) ??
    checkFormat('lzip', 'decode', options) ??
    checkInteger('maxDictionarySize', maxDictionarySize, 1);
  if (problem) throw new RangeError(problem);
  if (typeof onProgress !== 'function')
    throw new RangeError(`onProgress must be a function, not ${describeValue(onProgress)}`);
  const maxOutputSize = resolveMaxOutputSize(options);

  const task = withGuesses(start(maxDictionarySize), input);
  const total = input.size;
  const chunks: Uint8Array[] = [];
  let outputSize = 0;
  let done = 0;
  for (;;) {
    const { done: hasEnded, value } = task.next();
    if (hasEnded) {
      onProgress(total, total);
      return { result: value, output: concatBytes(chunks) };
    }
    if (typeof value === 'number') {
      done = Math.max(done, Math.floor(value * total));
      onProgress(done, total);
    } else {
      outputSize += value.length;
      if (outputSize > maxOutputSize) throw outputLimitError(maxOutputSize, done);
      chunks.push(new Uint8Array(value));
    }
  }
}

/**
 * Finds every intact member, whatever lies between, by decoding. The regions cover the whole input, in order.
 * @throws TypeError for a bad source, RangeError for a bad option, and LzipError for a member that is over
 * `maxDictionarySize`. No damage makes it throw.
 */
export function findMembers(source: Bytes | RandomAccessSource, options?: RecoverOptions): Region[] {
  const input = toRandomAccess(source);
  return runTask(input, options, (maxDictionarySize) => findRegions(input, maxDictionarySize)).result;
}

/**
 * Gives all the data that can be had from a damaged file. The last bytes from a damaged member may be wrong.
 * @throws As `findMembers` does, and LzipError for a limit that is passed.
 */
export function salvage(source: Bytes | RandomAccessSource, options?: RecoverOptions): Salvaged {
  const input = toRandomAccess(source);
  const losses: Loss[] = [];
  const { output } = runTask(input, options, function* (maxDictionarySize) {
    const regions = yield* scaleProgress(0, 0.5, findRegions(input, maxDictionarySize));
    yield* scaleProgress(
      0.5,
      1,
      salvageRegions(input, regions, maxDictionarySize, (loss) => losses.push(loss)),
    );
  });
  return { data: output, losses };
}

/**
 * Gives the whole file, with one wrong byte mended in each damaged member. Every member of the result passes its checks.
 * @throws As `salvage` does, and a LzipError that names the first member that cannot be mended, and why.
 */
export function repair(source: Bytes | RandomAccessSource, options?: RecoverOptions): Uint8Array<ArrayBuffer> {
  const input = toRandomAccess(source);
  return runTask(input, options, function* (maxDictionarySize) {
    const regions = yield* scaleProgress(0, 0.5, findRegions(input, maxDictionarySize));
    yield* scaleProgress(0.5, 1, repairRegions(input, regions, maxDictionarySize));
  }).output;
}

/**
 * Gives the whole file, from two or more damaged copies of one size. Every member of the result passes its checks.
 * @throws As `repair` does, and RangeError for fewer than two sources.
 */
export function merge(
  sources: readonly (Bytes | RandomAccessSource)[],
  options?: RecoverOptions,
): Uint8Array<ArrayBuffer> {
  if (!Array.isArray(sources)) throw new TypeError(`sources must be an array of copies, not ${describeValue(sources)}`);
  const inputs = Array.from(sources, toRandomAccess);
  if (inputs.length < 2) throw new RangeError(`merge needs two or more copies, not ${inputs.length}`);
  return runTask(inputs[0], options, (maxDictionarySize) => mergeCopies(inputs, maxDictionarySize)).output;
}
