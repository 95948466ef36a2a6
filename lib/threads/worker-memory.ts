import { promptGarbageCollection } from '../codec/garbage-collection.js';

/** A garbage collection is prompted whenever the open jobs' memory has grown by this much. */
const GROWTH_STEP = 12 << 20;

/**
 * Tracks the estimated memory that the jobs of streams hold on workers. A stream that is dropped frees its job only
 * when it is garbage-collected. But the collector is driven by the calling thread's allocations, and does not see the
 * workers' memory, so it has to be prompted as that grows.
 */
export class WorkerMemoryTracker {
  private readonly sizes = new Map<number, number>();
  private total = 0;
  /** The lowest total since a collection was last prompted. */
  private lowestTotal = 0;

  /**
   * Records a job's estimated memory, which is 0 once it has ended, and prompts a collection if the total has grown
   * enough.
   */
  set(id: number, size: number): void {
    this.total += size - (this.sizes.get(id) ?? 0);
    if (size > 0) this.sizes.set(id, size);
    else this.sizes.delete(id);
    this.lowestTotal = Math.min(this.lowestTotal, this.total);
    if (this.total < this.lowestTotal + GROWTH_STEP) return;
    this.lowestTotal = this.total;
    promptGarbageCollection();
  }
}
