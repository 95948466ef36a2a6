/** A cache that evicts its least recently used entries to stay within a limit on their total size. */
export class LruCache<Key, Value> {
  /** A Map iterates in insertion order, so the least recently used entry comes first. */
  private readonly entries = new Map<Key, { value: Value; size: number }>();
  private totalSize = 0;

  constructor(private readonly maxSize: number) {}

  keys(): Iterable<Key> {
    return this.entries.keys();
  }

  /** Returns the value for `key`, if there is one, and marks it as the most recently used. */
  get(key: Key): Value | undefined {
    const entry = this.entries.get(key);
    if (entry && this.entries.delete(key)) this.entries.set(key, entry);
    return entry?.value;
  }

  /** Adds an entry as the most recently used, and evicts the oldest until `maxSize` and `maxCount` are both met. */
  set(key: Key, value: Value, size: number, maxCount: number): void {
    this.delete(key);
    this.entries.set(key, { value, size });
    this.totalSize += size;
    for (const oldest of this.entries.keys()) {
      if (this.totalSize <= this.maxSize && this.entries.size <= maxCount) break;
      this.delete(oldest);
    }
  }

  delete(key: Key): void {
    this.totalSize -= this.entries.get(key)?.size ?? 0;
    this.entries.delete(key);
  }
}
