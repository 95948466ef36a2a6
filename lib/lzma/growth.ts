const enum Growth {
  MinItems = 1 << 10,
  MaxDoublingBytes = 1 << 18,
  LargeStep = 16,
}

/** Upkeep counts toward a work limit: a copy of this many bytes, as one byte of coding. */
export const enum Upkeep {
  CopiedBytes = 256,
}

/**
 * How many items to allocate for `needed`, on the way to `full`. Small arrays double. A large one is
 * filled from its start, and the system backs a page only when it is touched, so its unused part takes
 * no memory, while an outgrown array does until it is collected. Large sizes thus take long steps.
 */
export function grownSize(needed: number, full: number, itemBytes = 1): number {
  if (needed * itemBytes <= Growth.MaxDoublingBytes) {
    return Math.min(full, 1 << (32 - Math.clz32(Math.max(needed, Growth.MinItems) - 1)));
  }
  let size = full;
  while (size >= needed * Growth.LargeStep) size = Math.ceil(size / Growth.LargeStep);
  return size;
}
