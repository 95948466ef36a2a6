/** Input that can be read in any order. */
export interface Slices {
  readonly size: number;
  /** All the bytes from `start` to `end`, or to `size` if that comes first. */
  slice(start: number, end: number): Uint8Array;
}

/**
 * The bytes that a walk needs next. It will go on to need those up to `ahead`, if that is given.
 * An empty span only marks a place where the walk may be paused.
 */
export type Span = readonly [start: number, end: number, ahead?: number];

/**
 * Work on a file, written once for sources that answer at once and for those that answer later.
 * It yields spans, and is given what `Slices.slice` would give for each.
 */
export type Walk<Result> = Generator<Span, Result, Uint8Array>;

/** Asks for no bytes. */
export const PAUSE: Span = [0, 0];

/** Takes a walk to its end on input that is at hand. */
export function runWalk<Result>(walk: Walk<Result>, input: Slices): Result {
  let step = walk.next();
  while (!step.done) step = walk.next(input.slice(step.value[0], step.value[1]));
  return step.value;
}
