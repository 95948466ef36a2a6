import type { WorkerReport, WorkerRequest, WorkerState } from './protocol.js';

/** A worker, as its starter sees it. */
export interface WorkerHandle {
  post(request: WorkerRequest): void;
  /** Whether it keeps the process alive. At first it does. */
  keepProcessAlive(keepsAlive: boolean): void;
  end(): void;
}

/** What a starter is told of its worker. */
export interface WorkerEvents {
  readonly message: (message: WorkerReport | WorkerState) => void;
  /** It has gone, perhaps before it was ready. */
  readonly exit: (cause: string) => void;
}

/** What Node or the web gives the threads. */
export interface Platform {
  /** Starts a worker that runs `runWorker`. Rejects where there can be none. */
  start(events: WorkerEvents): Promise<WorkerHandle>;
  processors(): number;
  /** How many workers there is room for in all. */
  maxWorkers(): number;
  warn(message: string): void;
}
