// The match copy for WebAssembly, which the compiler takes in place of match-copy.ts.
import { ringIndex } from './window.js';

function copyWord(view: DataView, source: number, target: number): void {
  view.setBigUint64(target, view.getBigUint64(source, true), true);
}

/** Does the same as `copyMatch` in match-copy.ts, in 8-byte words. It may write up to 24 extra bytes. */
export function copyMatch(
  bytes: Uint8Array,
  view: DataView,
  source: number,
  target: number,
  length: number,
  wrap: number,
): void {
  const end = target + length;
  const distance = target - source;
  const crossesRingEnd = source < 0 && source + length > 0;
  if (crossesRingEnd) {
    do bytes[target++] = bytes[ringIndex(source++, wrap)];
    while (target < end);
    return;
  }
  source = ringIndex(source, wrap);
  // At a distance below 8, a word overlaps its own source, so only its first `period` bytes are valid. Each pass keeps
  // those and doubles the gap between source and target, until whole words can be copied.
  for (let period = distance; period < 8 && period < length; period <<= 1) {
    copyWord(view, source, target);
    target += period;
  }
  do {
    copyWord(view, source, target);
    copyWord(view, source + 8, target + 8);
    source += 16;
    target += 16;
  } while (target < end);
}
