import { countProcessMemories, isWorkerThread } from './address-space.js';

/** Each memory reserves about 10 GB of addresses, and a process may get only a hundred or so, for all its purposes. */
const MAX_MEMORIES = 16;
/** The share of a worker that the application has started. It has no way to ask the other threads what they hold. */
const MAX_IN_FOREIGN_WORKER = 4;

/**
 * How many WebAssembly memories a thread may hold. The main thread has the quota of the whole process or page. It hands
 * parts of that to the workers that it starts, which have no other.
 */
export class MemoryQuota {
  /** The memories that this thread holds, in use or idle, and those that it has granted to its workers. */
  used = 0;

  /** With `watchesProcess`, there is also no room while the process as a whole has the most memories that it should. */
  constructor(
    public limit: number,
    private readonly watchesProcess = false,
  ) {}

  /** Whether `count` more memories are within the quota. */
  hasRoom(count = 1): boolean {
    return this.used + count <= this.limit && !(this.watchesProcess && countProcessMemories() >= MAX_MEMORIES);
  }
}

let quota: MemoryQuota | undefined;

/** Returns the quota of a thread that this library has not started. */
export function ownQuota(): MemoryQuota {
  return (quota ??= isWorkerThread() ? new MemoryQuota(MAX_IN_FOREIGN_WORKER, true) : new MemoryQuota(MAX_MEMORIES));
}
