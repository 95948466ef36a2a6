// JavaScript has no prefetch. But loads that wait for nothing overlap, so a tight loop over a list
// of places pays for its cache misses together, where the code that follows would pay one by one.

import { Batch } from './batch.js';
import { pageBits, pageNumber, pageOffset } from './link-pages.js';

/** The list: indices into the array that is to be warmed. */
const indices = new Int32Array(Batch.Size);
export { indices as prefetchIndices };

/** Takes what was loaded, so that the loads are not optimized away. */
const sink = new Int32Array(1);

/** Loads `array` at the first `count` places, or at up to three fewer. */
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

/** The same for bytes. One function for both kinds of array would be slow for each. */
export function prefetchBytes(array: Uint8Array, count: number): void {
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

/** The same for links. */
export function prefetchLinks(pages: Int32Array[], count: number): void {
  let sum = 0;
  for (let next = 0; next < count; next = (next + 1) | 0) {
    const link = indices[next];
    const bits = pageBits(link);
    sum ^= pages[pageNumber(link, bits)][pageOffset(link, bits)];
  }
  sink[0] = sum;
}
