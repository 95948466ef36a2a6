import { createRegistry, promptGarbageCollection } from '../garbage-collection.js';
import type { Kernel } from '../decode/index.js';
import { KernelInstance, type InstanceOwner } from './instance.js';
import type { MemoryQuota } from './quota.js';
import type { KernelPool } from './current-pool.js';

/** Most released kernels that are kept for reuse. */
const MAX_IDLE = 4;
/**
 * Only garbage collection frees a WebAssembly memory. One is prompted once the discarded kernels have touched this many
 * bytes, since less is not worth a collection.
 */
const MAX_DISCARDED_SIZE = 8_000_000;
/** The idle kernels are discarded this long after the last release. */
const IDLE_MILLISECONDS = 1000;
/**
 * Enough for the default dictionary of 8 MiB, so that one memory can be reused for most streams. Pages that are never
 * touched cost nothing.
 */
const MIN_STORAGE_SIZE = (8 << 20) + (1 << 16);

/** Creates the instances of one module, within a quota, and keeps released ones for a short time for reuse. */
export class InstancePool implements KernelPool, InstanceOwner {
  isEnabled = true;
  private inUseCount = 0;
  /** When an allocation fails, this drops to the number then in use, because each failed attempt is slow. */
  private maxInUse = Infinity;
  /** Released kernels, newest first. Their pages are already resident, so they are much faster than new ones. */
  private readonly idle: KernelInstance[] = [];
  /** Bytes touched by the kernels that were discarded since garbage collection was last prompted. */
  private discardedSize = 0;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;
  /** Corrects the counts when a kernel is garbage-collected because its decoder was dropped without being closed. */
  private readonly finalizer = createRegistry<null>(() => {
    this.inUseCount--;
    this.quota.used--;
  });

  constructor(
    readonly module: WebAssembly.Module,
    private readonly quota: MemoryQuota,
  ) {}

  acquire(size: number, isSuccessor = false): Kernel | null {
    if (this.inUseCount >= this.maxInUse) return null;
    const storageSize = Math.max(size, MIN_STORAGE_SIZE);
    // A successor may exceed the quota, because the kernel that it replaces will soon be released.
    const kernel = this.acquireIdle(storageSize) ?? (this.makeRoom(1) || isSuccessor ? this.create(storageSize) : null);
    if (!kernel) return null;
    this.inUseCount++;
    this.finalizer?.register(kernel, null, kernel);
    return kernel;
  }

  makeRoom(count: number): boolean {
    const { quota } = this;
    const excess = quota.used + count - quota.limit;
    if (excess > 0 && excess <= this.idle.length) this.discard(this.idle.splice(-excess));
    return quota.hasRoom(count);
  }

  release(kernel: KernelInstance): void {
    this.inUseCount--;
    this.finalizer?.unregister(kernel);
    this.idle.unshift(kernel);
    this.discard(this.idle.splice(MAX_IDLE));
    // The quota may have been exceeded by a successor, or lowered since.
    this.makeRoom(0);
    try {
      clearTimeout(this.idleTimer);
      this.idleTimer = setTimeout(this.discardIdle, IDLE_MILLISECONDS);
      // In Node the timer must not keep the process alive. Browsers' timers have no `unref`, and need none.
      (this.idleTimer as { unref?(): void }).unref?.();
    } catch {
      // workerd allows timers only while it is handling a request.
      this.discardIdle();
    }
  }

  private readonly discardIdle = (): void => {
    this.discard(this.idle.splice(0));
    if (this.discardedSize < MAX_DISCARDED_SIZE) return;
    this.discardedSize = 0;
    promptGarbageCollection();
  };

  /** Removes kernels from the quota. The garbage collector frees their memories later. */
  private discard(kernels: KernelInstance[]): void {
    this.quota.used -= kernels.length;
    for (const { touchedSize } of kernels) this.discardedSize += touchedSize;
  }

  /** Removes and returns an idle kernel with at least `size` bytes of storage, if there is a suitable one. */
  private acquireIdle(size: number): KernelInstance | undefined {
    // A much larger kernel may hold many resident pages that this decoder would never use.
    const index = this.idle.findIndex(({ storage }) => storage.length >= size && storage.length <= 2 * size);
    return index < 0 ? undefined : this.idle.splice(index, 1)[0];
  }

  /** Returns a new kernel, or null if it cannot be allocated. */
  private create(size: number): KernelInstance | null {
    try {
      const kernel = new KernelInstance(this.module, size, this);
      this.quota.used++;
      return kernel;
    } catch {
      this.maxInUse = this.inUseCount;
      return null;
    }
  }
}
