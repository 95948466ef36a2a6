import type { RandomAccessInput, IoTask } from '../ranges/io-task.js';

/**
 * Long work, in short steps. A step yields output, which is good until the next step, or says which share of
 * the work is done, from 0 to 1. A share that is less than an earlier one only marks a place to pause.
 */
export type RecoveryTask<Result = void> = Generator<Uint8Array | number, Result, void>;

/** A pause that tells of no progress. */
export const NO_PROGRESS = 0;

const COPY_SIZE = 1 << 16;

/** Takes a walk to its end, with a pause at each read. */
export function* fromIoTask<Result>(ioTask: IoTask<Result>, input: RandomAccessInput): RecoveryTask<Result> {
  let step = ioTask.next();
  for (; !step.done; yield NO_PROGRESS) step = ioTask.next(input.slice(step.value[0], step.value[1]));
  return step.value;
}

/** Runs a job as that part of a larger one which lies between two shares. */
export function* scaleProgress<Result>(from: number, to: number, task: RecoveryTask<Result>): RecoveryTask<Result> {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
    yield typeof step.value === 'number' ? from + (to - from) * step.value : step.value;
  }
}

/** Puts out a part of the input as it is. */
export function* copyInput(input: RandomAccessInput, start: number, end: number): RecoveryTask {
  for (let position = start; position < end; position += COPY_SIZE) {
    yield input.slice(position, Math.min(position + COPY_SIZE, end));
    yield position / input.size;
  }
}
