import { promptGarbageCollection } from '../garbage-collection.js';
import { countProcessMemories, isWorkerThread } from './address-space.js';
import type { KernelInstance } from './instance.js';

/**
 * Most WebAssembly memories that this library uses in a process. Each reserves about 10 GB of address space, and a
 * process may be able to create only a hundred or so, for all purposes together.
 */
const MAX_MEMORIES = 16;
/** The limit in a worker that the application started, which cannot ask the other threads how many they hold. */
const MAX_MEMORIES_IN_APP_WORKER = 4;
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
 * Limits how many WebAssembly memories a thread may hold, for encoders and decoders together, and keeps released ones
 * for a short time for reuse. The main thread has the quota for the whole process or page. It grants parts of that to
 * the workers that this library starts, which have no quota of their own.
 */
export class MemoryQuota {
  /** The memories that this thread holds, in use or idle, and those that it has granted to its workers. */
  used = 0;
  /** Released kernels, newest first. Their pages are already resident, so they are much faster than new ones. */
  private readonly idle: KernelInstance[] = [];
  /** Bytes touched by the kernels that were discarded since garbage collection was last prompted. */
  private discardedSize = 0;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;

  /** With `checksWholeProcess`, there is also no room while all threads together hold `MAX_MEMORIES` or more. */
  constructor(
    public limit: number,
    private readonly checksWholeProcess = false,
  ) {}

  /** Discards idle memories if that makes room for `count` more, and returns whether there is room. */
  makeRoom(count: number): boolean {
    const excess = this.used + count - this.limit;
    if (excess > 0 && excess <= this.idle.length) this.discard(this.idle.splice(-excess));
    return this.used + count <= this.limit && !(this.checksWholeProcess && countProcessMemories() >= MAX_MEMORIES);
  }

  /** Keeps a released kernel for a while. */
  keepIdle(kernel: KernelInstance): void {
    this.idle.unshift(kernel);
    // The quota may have been exceeded by a successor, or lowered since.
    this.discard(this.idle.splice(Math.max(Math.min(MAX_IDLE, this.idle.length + this.limit - this.used), 0)));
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

  /** Removes and returns the newest idle kernel that suits, if there is one. */
  takeIdle(isSuitable: (kernel: KernelInstance) => boolean): KernelInstance | undefined {
    const index = this.idle.findIndex(isSuitable);
    return index < 0 ? undefined : this.idle.splice(index, 1)[0];
  }

  private readonly discardIdle = (): void => {
    this.discard(this.idle.splice(0));
    if (this.discardedSize < MAX_DISCARDED_SIZE) return;
    this.discardedSize = 0;
    promptGarbageCollection();
  };

  /** Removes kernels from the quota. The garbage collector frees their memories later. */
  private discard(kernels: KernelInstance[]): void {
    this.used -= kernels.length;
    for (const { touchedSize } of kernels) this.discardedSize += touchedSize;
  }
}

let quota: MemoryQuota | undefined;

/** Returns this thread's quota. It is not for the workers that this library starts, which are granted theirs. */
export function threadQuota(): MemoryQuota {
  return (quota ??= isWorkerThread()
    ? new MemoryQuota(MAX_MEMORIES_IN_APP_WORKER, true)
    : new MemoryQuota(MAX_MEMORIES));
}
