import { createRegistry, type Reference, weakReference } from '../codec/garbage-collection.js';
import { createJobHost } from './job-host.js';
import type { Platform, WorkerHandle } from './platform.js';
import type { WorkerReport, WorkerRequest, WorkerState } from './protocol.js';
import { WasmGrant } from './wasm-grant.js';

/** What a thread needs of a job. */
export interface ThreadJob {
  readonly id: number;
  /** Whether no other exclusive job may run on the same thread meanwhile. */
  readonly isExclusive: boolean;
  /** Is called once, when the job has been given this thread. */
  begin(thread: Thread): void;
  /** Is called with each message that the worker sends about the job. */
  receive(report: WorkerReport): void;
}

/** What a thread tells its pool. */
export interface ThreadEvents {
  /** A job has left. */
  onJobRemoved(id: number): void;
  /** It takes no more jobs. */
  onRetired(thread: Thread): void;
  /** Its worker could not start, so the calling thread does the work. */
  onFallback(cause: string): void;
}

const forgotten = /* @__PURE__ */ createRegistry<[Thread, number]>(([thread, id]) => thread.removeJob(id));

/** One worker and the jobs on it. If the worker cannot start, the calling thread stands in for it. */
export class Thread {
  /** Only the jobs that await an answer are held strongly, so that a forgotten stream is collected. */
  readonly jobs = new Map<number, Reference<ThreadJob>>();
  readonly busyJobs = new Set<ThreadJob>();
  exclusiveId: number | null = null;
  readonly wasm = new WasmGrant((request) => this.send(request));
  /** When its worker failed to start, if it did. */
  failedAt: number | undefined;
  private worker: WorkerHandle | null = null;
  /** Null until it is known who does the work. Requests wait meanwhile. */
  private deliver: ((request: WorkerRequest) => void) | null = null;
  private readonly heldRequests: WorkerRequest[] = [];

  constructor(
    platform: Platform,
    private readonly events: ThreadEvents,
  ) {
    platform.start({ message: (message) => this.receive(message), exit: (cause) => this.handleExit(cause) }).then(
      (worker) => (this.worker = worker).keepProcessAlive(this.busyJobs.size > 0),
      (error: Error) => this.runOnCallingThread(error.message),
    );
  }

  addJob(job: ThreadJob): void {
    this.jobs.set(job.id, weakReference(job));
    if (job.isExclusive) this.exclusiveId = job.id;
    forgotten?.register(job, [this, job.id]);
    job.begin(this);
  }

  send(request: WorkerRequest): void {
    if (this.deliver) this.deliver(request);
    else this.heldRequests.push(request);
  }

  /** The worker keeps the process alive only while an answer is awaited. */
  setBusy(job: ThreadJob, isBusy: boolean): void {
    const wasHeld = this.busyJobs.size > 0;
    this.busyJobs[isBusy ? 'add' : 'delete'](job);
    if (this.busyJobs.size > 0 !== wasHeld) this.worker?.keepProcessAlive(!wasHeld);
  }

  /** Ends a job, and gives its place to the next. */
  removeJob(id: number): void {
    const job = this.jobs.get(id)?.deref();
    if (!this.jobs.delete(id)) return;
    this.send({ id, kind: 'close' });
    this.wasm.withdraw(id);
    if (job) this.setBusy(job, false);
    if (id === this.exclusiveId) this.exclusiveId = null;
    this.events.onJobRemoved(id);
  }

  private receive(message: WorkerReport | WorkerState): void {
    if (message === 'ready') this.begin((request) => this.worker?.post(request));
    else if (message !== 'idle') this.jobs.get(message.id)?.deref()?.receive(message);
    else if (this.jobs.size === 0) this.retire();
  }

  private handleExit(cause: string): void {
    if (!this.worker) return;
    if (!this.deliver) return this.runOnCallingThread(cause);
    this.retire();
    const failure = `a worker thread died: ${cause}`;
    for (const [id, job] of [...this.jobs]) job.deref()?.receive({ id, kind: 'failed', failure });
  }

  private retire(): void {
    this.events.onRetired(this);
    this.wasm.close();
    this.worker?.end();
    this.worker = null;
  }

  private runOnCallingThread(cause: string): void {
    this.worker = null;
    this.failedAt = Date.now();
    this.wasm.close();
    this.events.onFallback(cause);
    this.begin(createJobHost((report) => this.receive(report)));
  }

  private begin(deliver: (request: WorkerRequest) => void): void {
    this.deliver = deliver;
    for (const request of this.heldRequests.splice(0)) deliver(request);
  }
}
