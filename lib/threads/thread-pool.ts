import { WorkerMemoryTracker } from './worker-memory.js';
import type { Platform } from './platform.js';
import { Thread, type ThreadEvents, type ThreadJob } from './thread.js';

/**
 * A thread whose worker failed to start stays in the pool for this long, and runs new jobs on the calling thread. Then
 * it is retired, so that a worker is tried again.
 */
const RETRY_MILLISECONDS = 10_000;

/** Assigns jobs to threads, which it creates on demand. Streams and calls share it. It runs on the calling thread. */
export class ThreadPool implements ThreadEvents {
  readonly memory = new WorkerMemoryTracker();
  private readonly threads = new Set<Thread>();
  /** The exclusive jobs that wait, oldest first, because every thread is running one and the pool is full. */
  private readonly waiting = new Set<ThreadJob>();
  private hasWarned = false;

  constructor(private readonly platform: Platform) {}

  /** Returns `wanted`, limited to the number of workers that the platform has room for, but at least 1. */
  usableThreads(wanted: number): number {
    return Math.max(Math.min(wanted, this.platform.maxWorkers()), 1);
  }

  /** Assigns `job` to a thread. An exclusive job may have to wait until another has ended. */
  add(job: ThreadJob): void {
    const thread = this.findThread(job);
    if (thread) thread.addJob(job);
    else this.waiting.add(job);
  }

  /** Removes a job from the queue, if it is still waiting for a thread. */
  removeWaiting(job: ThreadJob): void {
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

  /**
   * Returns the least busy thread that can take `job`, or a new one if all are busy and the pool may grow. Returns
   * undefined if the job must wait.
   */
  private findThread(job: ThreadJob): Thread | undefined {
    for (const thread of this.threads) {
      const { failedAt } = thread;
      // The jobs that a retired thread already has continue on the calling thread.
      if (failedAt !== undefined && Math.abs(Date.now() - failedAt) >= RETRY_MILLISECONDS) this.onRetired(thread);
    }
    // Threads are ordered by their busy jobs. The fraction is below 1, so the number of open jobs only breaks ties.
    const load = ({ busyJobs, jobs }: Thread) => busyJobs.size + jobs.size / (jobs.size + 1);
    const [best] = [...this.threads]
      .filter((thread) => !job.isExclusive || thread.exclusiveId === null)
      .sort((first, second) => load(first) - load(second));
    if (best?.busyJobs.size === 0) return best;
    const maxThreads = this.usableThreads(Math.max(job.settings.threads, this.platform.processors()));
    if (this.threads.size >= maxThreads) return best;
    const thread = new Thread(this.platform, this);
    this.threads.add(thread);
    return thread;
  }
}
