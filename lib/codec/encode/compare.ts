// Compares bytes in the window. Throughout, `| 0` keeps values int32, which spares the JIT its overflow checks.

import { IS_WASM, trailingZeros64 } from '../intrinsics.js';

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
    for (let equal = 8; equal === 8 && length < limit; length += equal)
      equal = equalBytes(view, index + length, index + length - distance);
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
