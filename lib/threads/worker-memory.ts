import { promptGarbageCollection } from '../codec/garbage-collection.js';

/** A collection is asked for whenever open jobs have come to hold this much more. */
const GROWTH_STEP = 12 << 20;

/**
 * The memory that the jobs of streams hold. A stream that is dropped frees its job only once it is collected, but the
 * collector goes by what this thread allocates, and sees nothing of the workers'. So it is told.
 */
export class WorkerMemoryTracker {
  private readonly sizes = new Map<number, number>();
  private total = 0;
  /** The least total since the collector was last told. */
  private low = 0;

  /** `size` is 0 for a job that has ended. */
  set(id: number, size: number): void {
    this.total += size - (this.sizes.get(id) ?? 0);
    if (size > 0) this.sizes.set(id, size);
    else this.sizes.delete(id);
    this.low = Math.min(this.low, this.total);
    if (this.total < this.low + GROWTH_STEP) return;
    this.low = this.total;
    promptGarbageCollection();
  }
}
