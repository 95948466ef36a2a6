const enum Copy {
  /** Up to this many bytes, a loop is faster than creating a view. */
  MaxLooped = 24,
}

/** Copies `count` bytes from `source[from]` to `target[to]`. */
export function copyRange(source: Uint8Array, from: number, target: Uint8Array, to: number, count: number): void {
  if (count === source.length) target.set(source, to);
  else if (count > Copy.MaxLooped) target.set(source.subarray(from, from + count), to);
  else for (let index = 0; index < count; index++) target[to + index] = source[from + index];
}
