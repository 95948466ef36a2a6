import { promptGarbageCollection, type Reference, weakReference } from '../garbage-collection.js';
import { countProcessMemories, isWorkerThread } from './address-space.js';
import type { KernelInstance } from './instance.js';

/**
 * Most WebAssembly memories that this library uses in a process. Each reserves about 10 GB of address space, and a
 * process may be able to create only a hundred or so, for all purposes together.
 */
const MAX_MEMORIES = 16;
/** The limit in a worker that the application started, which cannot ask the other threads how many they hold. */
const MAX_MEMORIES_IN_APP_WORKER = 4;
/** Most released kernels that are remembered for reuse. */
const MAX_IDLE = 4;
/**
 * Only garbage collection frees a WebAssembly memory. One is prompted if the released kernels have touched this many
 * bytes. That takes about a second of encoding, so small work never pays for a collection.
 */
const MAX_RELEASED_SIZE = 32 << 20;
/** The prompt comes this long after the last release. */
const IDLE_MILLISECONDS = 1000;

/**
 * Limits how many WebAssembly memories a thread may use, for encoders and decoders together, and remembers released
 * ones for reuse. The main thread has the quota for the whole process or page. It grants parts of that to the workers
 * that this library starts, which have no quota of their own.
 */
export class MemoryQuota {
  /** The memories that this thread's coders hold, and those that it has granted to its workers. */
  used = 0;
  /**
   * Released kernels, newest first, until they are collected. Their pages are already resident, and each new memory
   * would bring the next full collection nearer.
   *
   * A weak reference keeps its target alive for as long as synchronous code runs. So the target is a box, which is
   * emptied when its kernel leaves the list.
   */
  private readonly idle: Reference<{ kernel: KernelInstance | null }>[] = [];
  /** Bytes touched by the kernels that were released, and not reused, since a collection was last prompted. */
  private releasedSize = 0;
  private idleTimer: AbortSignal | undefined;

  /** `mayCreate` returns whether the other threads leave room for a new memory. */
  constructor(
    public limit: number,
    readonly mayCreate = () => true,
  ) {}

  /** Returns whether `count` more memories may be used. */
  hasRoomFor(count: number): boolean {
    return this.used + count <= this.limit;
  }

  /** Remembers a released kernel. */
  keepIdle(kernel: KernelInstance): void {
    this.idle.unshift(weakReference({ kernel }));
    this.forget(MAX_IDLE);
    this.releasedSize += kernel.touchedSize;
    if (this.releasedSize < MAX_RELEASED_SIZE) return;
    try {
      this.idleTimer?.removeEventListener('abort', this.freeIdle);
      // Unlike `setTimeout`, this keeps no process alive, and Deno's test runner does not count it as a leak.
      this.idleTimer = AbortSignal.timeout(IDLE_MILLISECONDS);
      this.idleTimer.addEventListener('abort', this.freeIdle);
    } catch {
      // Some hosts have no such timer, and workerd allows one only while it is handling a request.
      this.forget(0);
    }
  }

  /** Removes and returns the newest idle kernel that suits, if there is one. */
  takeIdle(isSuitable: (kernel: KernelInstance) => boolean): KernelInstance | undefined {
    for (const [index, reference] of this.idle.entries()) {
      const kernel = reference.deref()?.kernel;
      if (!kernel || !isSuitable(kernel)) continue;
      this.forget(index, 1);
      this.releasedSize -= kernel.touchedSize;
      return kernel;
    }
  }

  /** Removes `count` idle kernels from the list, from the index `start` on. */
  private forget(start: number, count = Infinity): void {
    for (const reference of this.idle.splice(start, count)) {
      const box = reference.deref();
      if (box) box.kernel = null;
    }
  }

  private readonly freeIdle = (): void => {
    if (this.releasedSize < MAX_RELEASED_SIZE) return;
    this.forget(0);
    this.releasedSize = 0;
    promptGarbageCollection();
  };
}

let quota: MemoryQuota | undefined;

/** Returns this thread's quota. It is not for the workers that this library starts, which are granted theirs. */
export function threadQuota(): MemoryQuota {
  return (quota ??= isWorkerThread()
    ? new MemoryQuota(MAX_MEMORIES_IN_APP_WORKER, () => countProcessMemories() < MAX_MEMORIES)
    : new MemoryQuota(MAX_MEMORIES));
}
