import type { WorkerReport, WorkerRequest, WorkerState } from './protocol.js';

/** The calling thread's handle on a worker. */
export interface WorkerHandle {
  post(request: WorkerRequest): void;
  /** Sets whether the worker keeps the process alive. A new worker does. */
  keepProcessAlive(keepsAlive: boolean): void;
  /** Terminates the worker. */
  end(): void;
}

/** The callbacks through which a platform passes on a worker's events. They run on the calling thread. */
export interface WorkerEvents {
  readonly message: (message: WorkerReport | WorkerState) => void;
  /** Called when the worker has exited or failed, which may be before it was ready. */
  readonly exit: (cause: string) => void;
}

/** What the threads need from their host. node/workers.ts and web/workers.ts each implement it. */
export interface Platform {
  /**
   * Starts a worker that runs `runWorker`. Resolves before the worker posts 'ready', and rejects if none can be
   * created.
   */
  start(events: WorkerEvents): Promise<WorkerHandle>;
  /** Returns how many processors are available. */
  processors(): number;
  /** Returns the most workers that the host has room for. */
  maxWorkers(): number;
  warn(message: string): void;
}
