import { threadQuota } from '../codec/wasm/quota.js';
import { decoderPools, encoderPools } from '../codec/wasm/pool-choice.js';
import type { JobKind, WorkerRequest } from './protocol.js';

/**
 * Makes one worker use the same WebAssembly modules as the calling thread, or none, and grants it WebAssembly memories
 * out of the calling thread's `MemoryQuota`. It runs on the calling thread.
 */
export class WasmGrant {
  /** The modules that were last sent to the worker. */
  private readonly modules: Record<JobKind, WebAssembly.Module | null> = { decoder: null, encoder: null };
  /** How many memories the worker may hold. */
  private granted = 0;
  private isClosed = false;

  constructor(private readonly send: (request: WorkerRequest) => void) {}

  /**
   * Sends the worker the current module if that has changed, so that both threads share its compiled code. Also grants
   * one more memory, if the quota allows and the worker has more jobs than memories. It must be called before a job is
   * sent any input.
   */
  prepare(coder: JobKind, jobCount: number): void {
    if (this.isClosed) return;
    const module = (coder === 'decoder' ? decoderPools : encoderPools).current()?.module ?? null;
    if (module !== this.modules[coder]) this.send({ id: 0, kind: 'wasm', coder, module });
    this.modules[coder] = module;
    // Asking for room for two leaves the last memory to the calling thread, so that idle streams on workers cannot slow
    // down its own coding.
    if (this.granted < jobCount && module && threadQuota().hasRoomFor(2)) this.grant(this.granted + 1);
  }

  /** Releases the memory granted for a job that has ended. The worker keeps one grant for its next job. */
  release(jobsLeft: number): void {
    if (this.granted > jobsLeft + 1) this.grant(this.granted - 1);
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
