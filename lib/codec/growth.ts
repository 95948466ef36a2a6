const enum Growth {
  MinSize = 1 << 10,
  Step = 4,
  /** Above this size, the step is twice as long. */
  LargeSize = 1 << 22,
}

/**
 * The size to allocate for `needed` bytes, on the way to `full`. A window is filled from its start, and the
 * system backs a page only once it is touched, while an outgrown array stays until it is collected. So
 * steps that are longer than doubling take less memory.
 */
export function grownSize(needed: number, full: number): number {
  let size = full;
  for (;;) {
    const smaller = Math.ceil(size / (size > Growth.LargeSize ? 2 * Growth.Step : Growth.Step));
    if (smaller < Math.max(needed, Growth.MinSize)) return size;
    size = smaller;
  }
}
