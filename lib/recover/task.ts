import type { RandomAccessInput, IoTask } from '../ranges/io-task.js';

/**
 * A long operation, written as a generator so that its caller can pause or stop it between short steps. Each step
 * yields either output, which is valid until the next step, or the fraction of the work that is done, from 0 to 1. A
 * fraction lower than an earlier one says nothing about progress, and only lets the caller pause. A task borrows its
 * decoder from the caller, so one that is abandoned has nothing to free.
 */
export type RecoveryTask<Result = void> = Generator<TaskStep, Result, void>;
type TaskStep = Uint8Array | number;

/** The value to yield to let the caller pause, without reporting any progress. */
export const NO_PROGRESS = 0;

/** Bytes copied or compared between pauses. */
export const COPY_CHUNK_SIZE = 1 << 16;

/** Runs an I/O task on `input`, pausing after each read, and returns its result. */
export function* fromIoTask<Result>(ioTask: IoTask<Result>, input: RandomAccessInput): RecoveryTask<Result> {
  let step = ioTask.next();
  for (; !step.done; yield NO_PROGRESS) step = ioTask.next(input.slice(step.value[0], step.value[1]));
  return step.value;
}

/** Runs `task`, and yields what `convert` makes of each of its steps. Returns its result. */
export function* mapSteps<Result>(
  task: RecoveryTask<Result>,
  convert: (step: TaskStep) => TaskStep,
): RecoveryTask<Result> {
  let step = task.next();
  for (; !step.done; step = task.next()) yield convert(step.value);
  return step.value;
}

/** Runs `task` as part of a larger one, mapping its progress onto the range `from` to `to`. Returns its result. */
export function scaleProgress<Result>(from: number, to: number, task: RecoveryTask<Result>): RecoveryTask<Result> {
  return mapSteps(task, (step) => (typeof step === 'number' ? from + (to - from) * step : step));
}

/** Yields the input from `start` up to `end`, unchanged. */
export function* copyInput(input: RandomAccessInput, start: number, end: number): RecoveryTask {
  for (let position = start; position < end; position += COPY_CHUNK_SIZE) {
    yield input.slice(position, Math.min(position + COPY_CHUNK_SIZE, end));
    yield position / input.size;
  }
}
