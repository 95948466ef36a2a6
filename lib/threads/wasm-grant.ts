import { threadQuota } from '../codec/wasm/quota.js';
import { currentPool } from '../codec/wasm/current-pool.js';
import type { WorkerRequest } from './protocol.js';

/**
 * Makes one worker use the same WebAssembly module as the calling thread, or none, and grants it WebAssembly memories
 * out of the calling thread's `MemoryQuota`. It runs on the calling thread.
 */
export class WasmGrant {
  /** The module that was last sent to the worker. */
  private module: WebAssembly.Module | null = null;
  /** How many memories the worker may hold. */
  private granted = 0;
  /** The ids of the worker's decoding jobs. Each can use one memory. */
  private readonly jobIds = new Set<number>();
  private isClosed = false;

  constructor(private readonly send: (request: WorkerRequest) => void) {}

  /**
   * Sends the worker the current module if that has changed, so that both threads share its compiled code. Also grants
   * a memory for the job, if the quota allows. It must be called before a decoding job is sent any input.
   */
  prepareJob(jobId: number): void {
    if (this.isClosed) return;
    const pool = currentPool();
    const module = pool?.module ?? null;
    if (module !== this.module) this.send({ id: 0, kind: 'wasm', module });
    this.module = module;
    this.jobIds.add(jobId);
    // Asking for room for two leaves the last memory to the calling thread, so that idle streams on workers cannot slow
    // down its own decoding.
    if (this.granted < this.jobIds.size && pool?.makeRoom(2)) this.grant(this.granted + 1);
  }

  /** Releases the memory granted for a job that has ended. The worker may keep one idle memory for its next job. */
  removeJob(jobId: number): void {
    if (this.jobIds.delete(jobId) && this.granted > this.jobIds.size + 1) this.grant(this.granted - 1);
  }

  /** Releases all the granted memories, once the worker has ended or has failed to start. */
  close(): void {
    if (this.granted > 0) threadQuota().used -= this.granted;
    this.granted = 0;
    this.isClosed = true;
  }

  private grant(limit: number): void {
    threadQuota().used += limit - this.granted;
    this.granted = limit;
    this.send({ id: 0, kind: 'quota', limit });
  }
}
