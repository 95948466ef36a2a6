/** The entries that were used last, within a limit on their total size. */
export class LruCache<Key, Value> {
  /** Oldest first. */
  private readonly entries = new Map<Key, { value: Value; size: number }>();
  private size = 0;

  constructor(private readonly maxSize: number) {}

  keys(): Iterable<Key> {
    return this.entries.keys();
  }

  /** Makes the entry the newest. */
  get(key: Key): Value | undefined {
    const entry = this.entries.get(key);
    if (entry && this.entries.delete(key)) this.entries.set(key, entry);
    return entry?.value;
  }

  /** Adds the newest entry, and drops the oldest until the rest are within the limits. */
  set(key: Key, value: Value, size: number, maxCount: number): void {
    this.delete(key);
    this.entries.set(key, { value, size });
    this.size += size;
    for (const oldest of this.entries.keys()) {
      if (this.size <= this.maxSize && this.entries.size <= maxCount) break;
      this.delete(oldest);
    }
  }

  delete(key: Key): void {
    this.size -= this.entries.get(key)?.size ?? 0;
    this.entries.delete(key);
  }
}
