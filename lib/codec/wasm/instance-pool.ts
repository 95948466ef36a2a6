import { createRegistry } from '../garbage-collection.js';
import type { InstanceOwner, KernelInstance } from './instance.js';
import { type ModuleLayout, readLayout } from './module-layout.js';
import type { KernelPool } from './pool-choice.js';
import type { MemoryQuota } from './quota.js';

/** `KernelInstance` for the encoder's module, or `DecoderInstance` for the decoder's. */
export type InstanceClass<Instance> = new (owner: InstanceOwner, size: number) => Instance;

/** Creates the instances of one module, within a quota, and reuses those that the quota has kept idle. */
export class InstancePool<Instance extends KernelInstance> implements KernelPool<Instance>, InstanceOwner {
  isEnabled = true;
  readonly layout: ModuleLayout;
  private inUseCount = 0;
  /** When an allocation fails, this drops to the number then in use, because each failed attempt is slow. */
  private maxInUse = Infinity;
  /** The size of that allocation. A smaller one may still succeed. */
  private failedSize = Infinity;
  /** Corrects the counts when a kernel is garbage-collected because its coder was dropped without being closed. */
  private readonly finalizer = createRegistry<null>(() => this.count(-1));

  constructor(
    readonly module: WebAssembly.Module,
    private readonly instanceClass: InstanceClass<Instance>,
    private readonly quota: MemoryQuota,
  ) {
    this.layout = readLayout(module);
  }

  acquire(size: number, isSuccessor = false): Instance | null {
    if (this.inUseCount >= this.maxInUse && size >= this.failedSize) return null;
    // A successor may exceed the quota, because the kernel that it replaces will soon be released.
    if (!isSuccessor && !this.quota.hasRoomFor(1)) return null;
    const kernel = this.acquireIdle(size) ?? (isSuccessor || this.quota.mayCreate() ? this.create(size) : null);
    if (!kernel) return null;
    this.count(1);
    this.finalizer?.register(kernel, null, kernel);
    return kernel;
  }

  release(kernel: KernelInstance): void {
    this.count(-1);
    this.finalizer?.unregister(kernel);
    this.quota.keepIdle(kernel);
  }

  private count(change: number): void {
    this.inUseCount += change;
    this.quota.used += change;
  }

  /** Returns an idle kernel of this pool with at least `size` bytes of storage, if there is a suitable one. */
  private acquireIdle(size: number): Instance | undefined {
    // A much larger kernel may hold many resident pages that this coder would never use.
    const isSuitable = ({ owner, storage }: KernelInstance) =>
      owner === this && storage.length >= size && storage.length <= 2 * size;
    return this.quota.takeIdle(isSuitable) as Instance | undefined;
  }

  /** Returns a new kernel, or null if it cannot be allocated. */
  private create(size: number): Instance | null {
    try {
      return new this.instanceClass(this, size);
    } catch {
      this.maxInUse = this.inUseCount;
      this.failedSize = size;
      return null;
    }
  }
}
