const enum Growth {
  MinSize = 1 << 10,
  /** The factor between one size and the next. */
  Factor = 4,
  /** The factor that leads to a size above this one is twice as large. */
  LargeSize = 1 << 22,
}

/**
 * Returns the size to allocate for `needed` bytes, in a buffer that may later grow to `full` bytes.
 *
 * Growing by more than doubling takes less memory. A window is filled from its start, and the operating system backs a
 * page only once it is touched, so spare room is free. An outgrown array, however, stays until it is collected.
 */
export function grownSize(needed: number, full: number): number {
  let size = full;
  for (;;) {
    const smaller = Math.ceil(size / (size > Growth.LargeSize ? 2 * Growth.Factor : Growth.Factor));
    if (smaller < Math.max(needed, Growth.MinSize)) return size;
    size = smaller;
  }
}
