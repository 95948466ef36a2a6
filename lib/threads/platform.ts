import type { Report, Request, WorkerState } from './protocol.js';

/** A worker, as its starter sees it. */
export interface WorkerHandle {
  post(request: Request): void;
  /** Whether it keeps the process alive. At first it does. */
  hold(isHeld: boolean): void;
  end(): void;
}

/** What a starter is told of its worker. */
export interface WorkerEvents {
  readonly message: (message: Report | WorkerState) => void;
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
