import type { Slices, Walk } from '../ranges/io-task.js';

/**
 * Long work, in short steps. A step yields output, which is good until the next step, or says which share of
 * the work is done, from 0 to 1. A share that is less than an earlier one only marks a place to pause.
 */
export type Job<Result = void> = Generator<Uint8Array | number, Result, void>;

/** A pause that tells of no progress. */
export const NO_NEWS = 0;

const COPY_SIZE = 1 << 16;

/** Takes a walk to its end, with a pause at each read. */
export function* follow<Result>(walk: Walk<Result>, input: Slices): Job<Result> {
  let step = walk.next();
  for (; !step.done; yield NO_NEWS) step = walk.next(input.slice(step.value[0], step.value[1]));
  return step.value;
}

/** Runs a job as that part of a larger one which lies between two shares. */
export function* between<Result>(from: number, to: number, job: Job<Result>): Job<Result> {
  for (;;) {
    const step = job.next();
    if (step.done) return step.value;
    yield typeof step.value === 'number' ? from + (to - from) * step.value : step.value;
  }
}

/** Puts out a part of the input as it is. */
export function* copy(input: Slices, start: number, end: number): Job {
  for (let position = start; position < end; position += COPY_SIZE) {
    yield input.slice(position, Math.min(position + COPY_SIZE, end));
    yield position / input.size;
  }
}
