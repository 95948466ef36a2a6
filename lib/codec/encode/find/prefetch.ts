// JavaScript has no prefetch instruction, but the processor overlaps loads that do not depend on each other. So a tight
// loop that loads from a list of indices waits for all its cache misses at once, where the code that follows would wait
// for them one by one. In its loop, `| 0` keeps the index arithmetic in int32.

import { Batch } from './batch.js';

/** The indices to prefetch. The caller fills these in before it calls `prefetchWords`. */
const indices = new Int32Array(Batch.Size);
export { indices as prefetchIndices };

/** Receives the XOR of the loaded values, so that the compiler cannot remove the loads. */
const sink = new Int32Array(1);
export { sink as prefetchSink };

/** Loads `array` at the first `count` indices. It takes four at a time, and skips the up to three that are left. */
export function prefetchWords(array: Int32Array, count: number): void {
  let sum = 0;
  for (let next = 3; next < count; next = (next + 4) | 0) {
    sum ^=
      array[indices[(next - 3) | 0]] ^
      array[indices[(next - 2) | 0]] ^
      array[indices[(next - 1) | 0]] ^
      array[indices[next]];
  }
  sink[0] = sum;
}
