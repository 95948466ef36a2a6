/** Input that can be read in any order. */
export interface RandomAccessInput {
  readonly size: number;
  /** Returns all the bytes from `start` up to `end`, or up to `size` if that comes first. */
  slice(start: number, end: number): Uint8Array;
}

/**
 * The bytes that an I/O task needs next, from `start` up to `end`. `readAheadEnd`, if present, is a hint that the task
 * will go on to need the bytes up to that position. An empty request only marks a point where the task may be paused.
 */
export type ReadRequest = readonly [start: number, end: number, readAheadEnd?: number];

/**
 * An operation on a file, written as a generator so that the same code serves synchronous and asynchronous sources. It
 * yields read requests, and is resumed with what `RandomAccessInput.slice` would return for each.
 */
export type IoTask<Result> = Generator<ReadRequest, Result, Uint8Array>;

/** A request for no bytes, which lets an asynchronous caller yield to the event loop. */
export const PAUSE: ReadRequest = [0, 0];

/** Runs an I/O task to completion on synchronous input, and returns its result. */
export function runIoTask<Result>(task: IoTask<Result>, input: RandomAccessInput): Result {
  try {
    let step = task.next();
    while (!step.done) step = task.next(input.slice(step.value[0], step.value[1]));
    return step.value;
  } finally {
    // If the source has thrown, this lets the task free its decoder.
    task.return(undefined as Result);
  }
}
