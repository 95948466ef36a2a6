// Compares bytes in the window. Throughout, `| 0` keeps values int32, which spares the JIT its overflow checks.

import { IS_WASM, low32, trailingZeros64 } from '../intrinsics.js';

const { clz32 } = Math;

/**
 * Returns how many of the eight bytes at `first` equal those at `second`, before the first that differs. It is only for
 * WebAssembly, since JavaScript would allocate each bigint.
 */
export function equalBytes(view: DataView, first: number, second: number): number {
  // The words are little-endian, so each 8 trailing zeros of their XOR stand for one more equal byte.
  return trailingZeros64(view.getBigUint64(first, true) ^ view.getBigUint64(second, true)) >> 3;
}

/**
 * Returns how many bytes at `index` equal those `distance` bytes earlier, up to `limit`. The first `known` bytes are
 * assumed to be equal. It compares whole words, so it may read up to seven bytes past the limit.
 */
export function matchLength(view: DataView, index: number, distance: number, known: number, limit: number): number {
  let length = known | 0;
  if (IS_WASM) {
    for (;;) {
      const equal = equalBytes(view, index + length, index + length - distance);
      length += equal;
      if (equal < 8) break;
      if (length >= limit) break;
    }
    return Math.min(length, limit);
  }
  while (length < limit) {
    const next = (index + length) | 0;
    const difference = view.getInt32(next) ^ view.getInt32((next - distance) | 0);
    if (difference !== 0) {
      // The words are big-endian, so each 8 leading zeros of their XOR stand for one more equal byte.
      length = (length + (clz32(difference) >> 3)) | 0;
      break;
    }
    length = (length + 4) | 0;
  }
  return (length < limit ? length : limit) | 0;
}

/**
 * Tests which of four distances have a match of at least two bytes at `index`. Returns a bit set, with bit 0 for
 * `first` up to bit 3 for `fourth`. Unary `+` turns each comparison into 0 or 1 without a branch.
 */
export function repeatingPairs(
  view: DataView,
  index: number,
  first: number,
  second: number,
  third: number,
  fourth: number,
): number {
  const pair = view.getUint16(index, true);
  return (
    +(view.getUint16((index - first) | 0, true) === pair) |
    (+(view.getUint16((index - second) | 0, true) === pair) << 1) |
    (+(view.getUint16((index - third) | 0, true) === pair) << 2) |
    (+(view.getUint16((index - fourth) | 0, true) === pair) << 3)
  );
}

/**
 * Compares the data at `index` with that `distance` bytes earlier, of which the first `known` bytes are assumed to be
 * equal. Returns twice the number of equal bytes, plus 1 if the earlier data sorts first. It stops once `limit` or more
 * bytes are equal, and the last bit then means nothing.
 */
export function compareData(view: DataView, index: number, distance: number, known: number, limit: number): number {
  const source = (index - distance) | 0;
  let length = known | 0;
  if (IS_WASM) {
    let current = view.getBigUint64(index + length, true);
    let earlier = view.getBigUint64(source + length, true);
    while (current === earlier) {
      length += 8;
      if (length >= limit) return length << 1;
      current = view.getBigUint64(index + length, true);
      earlier = view.getBigUint64(source + length, true);
    }
    // The words are little-endian, so the first byte that differs is the lowest. This shift brings it to the bottom.
    const shift = trailingZeros64(current ^ earlier) & -8;
    const isEarlierLess = (low32(earlier >> BigInt(shift)) & 0xff) < (low32(current >> BigInt(shift)) & 0xff);
    return (length << 1) + (shift >> 2) + +isEarlierLess;
  }
  // The words are big-endian, so as unsigned numbers they sort as their bytes do, and the leading zeros of their XOR,
  // divided by 8, count the bytes that are equal.
  let current = view.getInt32((index + length) | 0);
  let earlier = view.getInt32((source + length) | 0);
  while (current === earlier && length < limit) {
    length = (length + 4) | 0;
    current = view.getInt32((index + length) | 0);
    earlier = view.getInt32((source + length) | 0);
  }
  return ((length + (clz32(current ^ earlier) >> 3)) << 1) | +(earlier >>> 0 < current >>> 0);
}

/**
 * Returns the fewest bytes, from 1 to `maxGap`, that must be skipped at `index` before two bytes match at `distance`
 * again. Returns 0 if there is no such gap.
 */
export function findGap(view: DataView, index: number, distance: number, maxGap: number): number {
  for (let gap = 1; gap <= maxGap; gap++) {
    if (view.getUint16(index + gap, true) === view.getUint16(index + gap - distance, true)) return gap;
  }
  return 0;
}
