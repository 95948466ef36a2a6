/** Input that can be read in any order. */
export interface RandomAccessInput {
  readonly size: number;
  /** All the bytes from `start` to `end`, or to `size` if that comes first. */
  slice(start: number, end: number): Uint8Array;
}

/**
 * The bytes that a walk needs next. It will go on to need those up to `ahead`, if that is given.
 * An empty span only marks a place where the walk may be paused.
 */
export type ReadRequest = readonly [start: number, end: number, ahead?: number];

/**
 * Work on a file, written once for sources that answer at once and for those that answer later.
 * It yields spans, and is given what `RandomAccessInput.slice` would give for each.
 */
export type IoTask<Result> = Generator<ReadRequest, Result, Uint8Array>;

/** Asks for no bytes. */
export const PAUSE: ReadRequest = [0, 0];

/** Takes a walk to its end on input that is at hand. */
export function runIoTask<Result>(task: IoTask<Result>, input: RandomAccessInput): Result {
  let step = task.next();
  while (!step.done) step = task.next(input.slice(step.value[0], step.value[1]));
  return step.value;
}
