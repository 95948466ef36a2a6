import { ownQuota } from '../codec/wasm/quota.js';
import { currentPool } from '../codec/wasm/current-pool.js';
import type { WorkerRequest } from './protocol.js';

/** Makes one worker follow this thread's choice of WebAssembly, and grants it memories out of this thread's quota. */
export class WasmGrant {
  private module: WebAssembly.Module | null = null;
  private granted = 0;
  /** The worker's jobs that decode. Each can use one memory. */
  private readonly jobIds = new Set<number>();
  private isClosed = false;

  constructor(private readonly send: (request: WorkerRequest) => void) {}

  /** To be called whenever a job that decodes is about to get input. The worker shares this thread's compiled code. */
  offer(jobId: number): void {
    if (this.isClosed) return;
    const pool = currentPool();
    const module = pool?.module ?? null;
    if (module !== this.module) this.send({ id: 0, kind: 'wasm', module });
    this.module = module;
    this.jobIds.add(jobId);
    // The last memory is left to this thread, so that idle streams on workers cannot slow its own decoding.
    if (this.granted < this.jobIds.size && pool?.makeRoom(2)) this.grant(this.granted + 1);
  }

  /** Says that a job has ended. The worker may keep one idle memory, for its next job. */
  withdraw(jobId: number): void {
    if (this.jobIds.delete(jobId) && this.granted > this.jobIds.size + 1) this.grant(this.granted - 1);
  }

  /** Takes back all that was granted, once the worker has ended or has failed to start. */
  close(): void {
    if (this.granted > 0) ownQuota().used -= this.granted;
    this.granted = 0;
    this.isClosed = true;
  }

  private grant(limit: number): void {
    ownQuota().used += limit - this.granted;
    this.granted = limit;
    this.send({ id: 0, kind: 'quota', limit });
  }
}
