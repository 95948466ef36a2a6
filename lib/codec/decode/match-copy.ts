// The match copy in JavaScript. Its form for WebAssembly is match-copy.kernel.ts.
import { ringIndex } from './window.js';

/** A match at distance 1 is written with `fill` only if it is longer than this. Up to here a loop is faster. */
const MIN_FILL_LENGTH = 32;

/**
 * Copies a match of `length` bytes within the window, of which `bytes` and `view` are both views. A negative `source`
 * counts back from the ring's end, which is at `wrap`. It may write up to 7 extra bytes.
 */
export function copyMatch(
  bytes: Uint8Array,
  view: DataView,
  source: number,
  target: number,
  length: number,
  wrap: number,
): void {
  const overlapsInWord = ((target - source) | 0) < 4;
  const crossesRingEnd = source < 0 && source + length > 0;
  if (overlapsInWord || crossesRingEnd) return copyBytes(bytes, source, target, length, wrap);
  source = ringIndex(source, wrap);
  const end = (target + length) | 0;
  do {
    view.setInt32(target, view.getInt32(source, true), true);
    view.setInt32((target + 4) | 0, view.getInt32((source + 4) | 0, true), true);
    source = (source + 8) | 0;
    target = (target + 8) | 0;
  } while (target < end);
}

/** Copies a match of any distance, byte by byte. */
function copyBytes(bytes: Uint8Array, source: number, target: number, length: number, wrap: number): void {
  const end = target + length;
  if (source >= 0 && target - source === 1 && length > MIN_FILL_LENGTH) bytes.fill(bytes[source], target, end);
  else for (; target < end; source++) bytes[target++] = bytes[ringIndex(source, wrap)];
}
