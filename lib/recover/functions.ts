// The public functions of `lzlib-ts/recover`. Each one builds a recovery task and runs it synchronously.
import { scaleProgress, type RecoveryTask } from './task.js';
import { mergeCopies } from './merge.js';
import { repairRegions } from './repair.js';
import { RewindableDecoder } from './rewindable-decoder.js';
import { type Loss, salvageRegions } from './salvage.js';
import { type Region, findRegions } from './regions.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { checkInteger, describeValue, settingsOrThrow, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, concatBytes } from '../polling/bytes.js';
import { errorFromFailure } from '../polling/lzip-error.js';
import { CallKind, checkRefusals } from '../polling/option-table.js';
import { outputLimitFailure, type OutputLimitOptions, resolveOutputLimit } from '../polling/output-limit.js';
import { type RandomAccessSource, toRandomAccess } from '../ranges/source.js';

/** Options for the functions of `lzlib-ts/recover`. A limit on the output applies to the result. */
export interface RecoverOptions extends OutputLimitOptions {
  /**
   * The largest dictionary to allow, in bytes. A member whose header asks for more causes a `LzipError` with
   * `Errno.MemError`. There is no limit by default.
   */
  maxDictionarySize?: number | undefined;
  /**
   * Called often, even while a search makes no progress. `total` is the size of the input, and `done` rises to it. If
   * the callback throws, the work stops and the exception propagates to the caller.
   */
  onProgress?: ((done: number, total: number) => void) | undefined;
}

/** The result of `salvage`. */
export interface Salvaged {
  /** The data of the intact members, and what each damaged one decodes before its error, in order. */
  data: Uint8Array<ArrayBuffer>;
  /** Each part of the input that is not an intact member, in order. */
  losses: Loss[];
}

/**
 * Validates the options, then creates a task and runs it to completion. Returns the task's result and all the output
 * that it yielded.
 */
function runTask<Result>(
  input: RandomAccessInput,
  options: RecoverOptions | undefined,
  createTask: (decoder: RewindableDecoder) => RecoveryTask<Result>,
): { result: Result; output: Uint8Array<ArrayBuffer> } {
  const { maxDictionarySize = Infinity, onProgress = () => {} } = options ?? {};
  throwIfBadOption(
    checkRefusals(CallKind.Recover, 'lzip', options) ?? checkInteger('maxDictionarySize', maxDictionarySize, 1),
  );
  if (typeof onProgress !== 'function')
    throw new RangeError(`onProgress must be a function, not ${describeValue(onProgress)}`);
  const outputLimit = settingsOrThrow(resolveOutputLimit(options));

  const total = input.size;
  const chunks: Uint8Array[] = [];
  let outputSize = 0;
  let done = 0;
  const decoder = new RewindableDecoder(maxDictionarySize);
  const task = createTask(decoder);
  try {
    let step = task.next();
    for (; !step.done; step = task.next()) {
      if (typeof step.value === 'number') {
        done = Math.max(done, Math.floor(step.value * total));
        onProgress(done, total);
        continue;
      }
      outputSize += step.value.length;
      if (outputSize > outputLimit.size) throw errorFromFailure({ ...outputLimitFailure(outputLimit), position: done });
      // A yielded chunk is only valid until the next step, so it is copied.
      chunks.push(new Uint8Array(step.value));
    }
    onProgress(total, total);
    return { result: step.value, output: concatBytes(chunks) };
  } finally {
    decoder.close();
  }
}

/**
 * Finds out which parts of an lzip file are intact, by decoding every member, whatever lies between them.
 * @param source - The lzip file: its bytes, or an object with `size` and a synchronous `read(buffer, position)`.
 * @param options - Limits on memory, and `onProgress`.
 * @returns Regions that cover the whole input, in order.
 * @throws TypeError for an invalid source.
 * @throws RangeError for an invalid option.
 * @throws LzipError if a dictionary exceeds `maxDictionarySize`. Damaged input never makes it throw.
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { findMembers } from 'lzlib-ts/recover';
 *
 * const badParts = (path: string) => findMembers(readFileSync(path)).filter(({ state }) => state !== 'intact');
 * ```
 */
export function findMembers(source: Bytes | RandomAccessSource, options?: RecoverOptions): Region[] {
  const input = toRandomAccess(source);
  return runTask(input, options, (decoder) => findRegions(input, decoder)).result;
}

/**
 * Decompresses as much of a damaged lzip file as it can. The last bytes from a damaged member may be wrong.
 * @param source - The lzip file: its bytes, or an object with `size` and a synchronous `read(buffer, position)`.
 * @param options - Limits on memory, and `onProgress`.
 * @returns The data, and a list of what was lost.
 * @throws TypeError for an invalid source.
 * @throws RangeError for an invalid option.
 * @throws LzipError if a limit is exceeded.
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { salvage } from 'lzlib-ts/recover';
 *
 * function readWhatIsLeft(path: string) {
 *   const { data, losses } = salvage(readFileSync(path));
 *   for (const { message } of losses) console.warn(message);
 *   return data;
 * }
 * ```
 */
export function salvage(source: Bytes | RandomAccessSource, options?: RecoverOptions): Salvaged {
  const input = toRandomAccess(source);
  const losses: Loss[] = [];
  const onLoss = (loss: Loss) => losses.push(loss);
  const { output } = runTask(input, options, function* (decoder) {
    const regions = yield* scaleProgress(0, 0.5, findRegions(input, decoder));
    yield* scaleProgress(0.5, 1, salvageRegions(input, regions, decoder, onLoss));
  });
  return { data: output, losses };
}

/**
 * Repairs an lzip file that has one wrong byte in each damaged member. The search can block the thread for minutes.
 * @param source - The lzip file: its bytes, or an object with `size` and a synchronous `read(buffer, position)`.
 * @param options - Limits on memory, and `onProgress`.
 * @returns The repaired file, still compressed. Every member passes its integrity checks.
 * @throws TypeError for an invalid source.
 * @throws RangeError for an invalid option.
 * @throws LzipError if a limit is exceeded or a member cannot be repaired. It names the first such member, and why.
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { repair } from 'lzlib-ts/recover';
 *
 * const readRepaired = (path: string) => repair(readFileSync(path));
 * ```
 */
export function repair(source: Bytes | RandomAccessSource, options?: RecoverOptions): Uint8Array<ArrayBuffer> {
  const input = toRandomAccess(source);
  return runTask(input, options, function* (decoder) {
    const regions = yield* scaleProgress(0, 0.5, findRegions(input, decoder));
    yield* scaleProgress(0.5, 1, repairRegions(input, regions, decoder));
  }).output;
}

/**
 * Rebuilds an lzip file from copies that are damaged in different places.
 * @param sources - Two or more copies of the same size, each as for `repair`.
 * @param options - Limits on memory, and `onProgress`.
 * @returns The rebuilt file, still compressed. Every member passes its integrity checks.
 * @throws TypeError for an invalid source.
 * @throws RangeError for an invalid option, or for fewer than two sources.
 * @throws LzipError if a limit is exceeded, the copies differ in size, or a member cannot be rebuilt.
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { merge } from 'lzlib-ts/recover';
 *
 * const readMerged = (paths: string[]) => merge(paths.map((path) => readFileSync(path)));
 * ```
 */
export function merge(
  sources: readonly (Bytes | RandomAccessSource)[],
  options?: RecoverOptions,
): Uint8Array<ArrayBuffer> {
  if (!Array.isArray(sources)) throw new TypeError(`sources must be an array of copies, not ${describeValue(sources)}`);
  const inputs = Array.from(sources, toRandomAccess);
  if (inputs.length < 2) throw new RangeError(`merge needs two or more copies, not ${inputs.length}`);
  return runTask(inputs[0], options, (decoder) => mergeCopies(inputs, decoder)).output;
}
