const MIN_SIZE = 1 << 10;
const MAX_DOUBLING_SIZE = 1 << 15;
const LARGE_STEP = 16;

/**
 * The size to allocate for `needed` items, on the way to `full`. Small sizes double. Large ones are
 * `full` divided by a power of 16, so that all the outgrown arrays add little to the peak.
 */
export function grownSize(needed: number, full: number): number {
  if (needed <= MAX_DOUBLING_SIZE) return Math.min(full, 1 << (32 - Math.clz32(Math.max(needed, MIN_SIZE) - 1)));
  let size = full;
  while (size >= needed * LARGE_STEP) size = Math.ceil(size / LARGE_STEP);
  return size;
}
