import { WorkerMemoryTracker } from './worker-memory.js';
import type { Platform } from './platform.js';
import { Thread, type ThreadEvents, type ThreadJob } from './thread.js';

/** Once a worker has failed to start, new work goes to the calling thread for this long, and then a worker is tried again. */
const RETRY_MILLISECONDS = 10_000;

/** What the pool needs of a job. */
export interface PoolJob extends ThreadJob {
  /** The pool may grow to this many threads for it, or to the number of processors if that is more. */
  readonly threads: number;
}

/** The threads that all streams and calls share. */
export class Pool implements ThreadEvents {
  readonly memory = new WorkerMemoryTracker();
  private readonly threads = new Set<Thread>();
  private readonly waiting = new Set<PoolJob>();
  private hasWarned = false;

  constructor(private readonly platform: Platform) {}

  /** How many threads can work, where so many are wanted. */
  usableThreads(wanted: number): number {
    return Math.max(Math.min(wanted, this.platform.maxWorkers()), 1);
  }

  /** Gives `job` a thread: at once, or, if it is exclusive, in its turn. */
  add(job: PoolJob): void {
    const thread = this.findThread(job);
    if (thread) thread.addJob(job);
    else this.waiting.add(job);
  }

  /** Takes back a job that has no thread yet. */
  withdraw(job: PoolJob): void {
    this.waiting.delete(job);
  }

  onJobRemoved(id: number): void {
    this.memory.set(id, 0);
    for (const job of this.waiting) {
      const thread = this.findThread(job);
      if (!thread) return;
      this.waiting.delete(job);
      thread.addJob(job);
    }
  }

  onRetired(thread: Thread): void {
    this.threads.delete(thread);
  }

  onFallback(cause: string): void {
    if (!this.hasWarned) this.platform.warn(`a worker could not start, so the calling thread does its work: ${cause}`);
    this.hasWarned = true;
  }

  /** The least busy thread that can take `job`, or a new one if all have work and there is room. */
  private findThread(job: PoolJob): Thread | undefined {
    for (const thread of this.threads) {
      const { failedAt } = thread;
      // The jobs that it has go on, on the calling thread.
      if (failedAt !== undefined && Math.abs(Date.now() - failedAt) >= RETRY_MILLISECONDS) this.onRetired(thread);
    }
    const load = ({ busyJobs, jobs }: Thread) => busyJobs.size + jobs.size / (jobs.size + 1);
    const [best] = [...this.threads]
      .filter((thread) => !job.isExclusive || thread.exclusiveId === null)
      .sort((first, second) => load(first) - load(second));
    if (best?.busyJobs.size === 0) return best;
    if (this.threads.size >= this.usableThreads(Math.max(job.threads, this.platform.processors()))) return best;
    const thread = new Thread(this.platform, this);
    this.threads.add(thread);
    return thread;
  }
}
