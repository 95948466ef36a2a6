import { countProcessMemories, isWorkerThread } from './address-space.js';

/**
 * Most WebAssembly memories that this library uses in a process. Each reserves about 10 GB of address space, and a
 * process may be able to create only a hundred or so, for all purposes together.
 */
const MAX_MEMORIES = 16;
/** The limit in a worker that the application started, which cannot ask the other threads how many they hold. */
const MAX_MEMORIES_IN_APP_WORKER = 4;

/**
 * Limits how many WebAssembly memories a thread may hold. The main thread has the quota for the whole process or page.
 * It grants parts of that to the workers that this library starts, which have no quota of their own.
 */
export class MemoryQuota {
  /** The memories that this thread holds, in use or idle, and those that it has granted to its workers. */
  used = 0;

  /** With `checksWholeProcess`, there is also no room while all threads together hold `MAX_MEMORIES` or more. */
  constructor(
    public limit: number,
    private readonly checksWholeProcess = false,
  ) {}

  /** Returns whether `count` more memories would be within the quota. */
  hasRoom(count = 1): boolean {
    return this.used + count <= this.limit && !(this.checksWholeProcess && countProcessMemories() >= MAX_MEMORIES);
  }
}

let quota: MemoryQuota | undefined;

/** Returns this thread's quota. It is not for the workers that this library starts, which are granted theirs. */
export function threadQuota(): MemoryQuota {
  return (quota ??= isWorkerThread()
    ? new MemoryQuota(MAX_MEMORIES_IN_APP_WORKER, true)
    : new MemoryQuota(MAX_MEMORIES));
}
