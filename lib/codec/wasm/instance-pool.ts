import { createRegistry, promptGarbageCollection } from '../garbage-collection.js';
import type { Kernel } from '../decode/index.js';
import { KernelInstance, type InstanceOwner } from './instance.js';
import type { MemoryQuota } from './quota.js';
import type { KernelPool } from './current-pool.js';

const MAX_IDLE = 4;
/** Only a collection frees a memory. Less than this is not worth one of its own. */
const MAX_ABANDONED_SIZE = 8_000_000;
const IDLE_MILLISECONDS = 1000;
/** Pages that are never touched cost nothing, and with this many one memory suits most streams. */
const LEAST_STORAGE = (8 << 20) + (1 << 16);

/** Lends the instances of one module. */
export class InstancePool implements KernelPool, InstanceOwner {
  isOn = true;
  private inUseCount = 0;
  /** It falls to what was lent when the system refused one more, since each refusal is slow. */
  private maxInUse = Infinity;
  /** Latest first. Their pages are backed already, so they are much quicker than new ones. */
  private readonly idle: KernelInstance[] = [];
  private discardedSize = 0;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;
  /** Counts off the kernels of decoders that were dropped. */
  private readonly dropped = createRegistry<null>(() => {
    this.inUseCount--;
    this.quota.used--;
  });

  constructor(
    readonly module: WebAssembly.Module,
    readonly quota: MemoryQuota,
  ) {}

  acquire(size: number, isSuccessor = false): Kernel | null {
    if (this.inUseCount >= this.maxInUse) return null;
    const wanted = Math.max(size, LEAST_STORAGE);
    // A successor soon frees the kernel that it replaces, so it needs no room of its own.
    const kernel = this.acquireIdle(wanted) ?? (this.makeRoom(1) || isSuccessor ? this.create(wanted) : null);
    if (!kernel) return null;
    this.inUseCount++;
    this.dropped?.register(kernel, null, kernel);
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
    this.dropped?.unregister(kernel);
    this.idle.unshift(kernel);
    this.discard(this.idle.splice(MAX_IDLE));
    this.makeRoom(0);
    try {
      clearTimeout(this.idleTimer);
      this.idleTimer = setTimeout(this.dropIdle, IDLE_MILLISECONDS);
      // Only Node's timers have this, or keep a process alive.
      (this.idleTimer as { unref?(): void }).unref?.();
    } catch {
      // workerd has timers only within a request.
      this.dropIdle();
    }
  }

  private readonly dropIdle = (): void => {
    this.discard(this.idle.splice(0));
    if (this.discardedSize < MAX_ABANDONED_SIZE) return;
    this.discardedSize = 0;
    promptGarbageCollection();
  };

  private discard(kernels: KernelInstance[]): void {
    this.quota.used -= kernels.length;
    for (const { touchedSize } of kernels) this.discardedSize += touchedSize;
  }

  private acquireIdle(size: number): KernelInstance | undefined {
    // A much larger one may hold many pages that this decoder would never use.
    const index = this.idle.findIndex(({ storage }) => storage.length >= size && storage.length <= 2 * size);
    return index < 0 ? undefined : this.idle.splice(index, 1)[0];
  }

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
