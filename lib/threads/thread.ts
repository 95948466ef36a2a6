import { createRegistry, type Reference, weakReference } from '../codec/garbage-collection.js';
import { hostJobs } from './job-host.js';
import type { Platform, WorkerHandle } from './platform.js';
import type { Report, Request, WorkerState } from './protocol.js';
import { WasmShare } from './wasm-share.js';

/** What a thread needs of a job. */
export interface ThreadJob {
  readonly id: number;
  /** Whether no other exclusive job may run on the same thread meanwhile. */
  readonly isExclusive: boolean;
  /** Is called once, when the job has been given this thread. */
  begin(thread: Thread): void;
  /** Is called with each message that the worker sends about the job. */
  receive(report: Report): void;
}

/** What a thread tells its pool. */
export interface ThreadEvents {
  /** A job has left. */
  freed(id: number): void;
  /** It takes no more jobs. */
  retired(thread: Thread): void;
  /** Its worker could not start, so the calling thread does the work. */
  fellBack(cause: string): void;
}

const forgotten = /* @__PURE__ */ createRegistry<[Thread, number]>(([thread, id]) => thread.dismiss(id));

/** One worker and the jobs on it. If the worker cannot start, the calling thread stands in for it. */
export class Thread {
  /** Only the jobs that await an answer are held strongly, so that a forgotten stream is collected. */
  readonly jobs = new Map<number, Reference<ThreadJob>>();
  readonly busyJobs = new Set<ThreadJob>();
  exclusiveId: number | null = null;
  readonly wasm = new WasmShare((request) => this.send(request));
  /** When its worker failed to start, if it did. */
  failedAt: number | undefined;
  private worker: WorkerHandle | null = null;
  /** Null until it is known who does the work. Requests wait meanwhile. */
  private deliver: ((request: Request) => void) | null = null;
  private readonly heldRequests: Request[] = [];

  constructor(
    platform: Platform,
    private readonly events: ThreadEvents,
  ) {
    platform.start({ message: (message) => this.receive(message), exit: (cause) => this.handleExit(cause) }).then(
      (worker) => (this.worker = worker).hold(this.busyJobs.size > 0),
      (error: Error) => this.workHere(error.message),
    );
  }

  admit(job: ThreadJob): void {
    this.jobs.set(job.id, weakReference(job));
    if (job.isExclusive) this.exclusiveId = job.id;
    forgotten?.register(job, [this, job.id]);
    job.begin(this);
  }

  send(request: Request): void {
    if (this.deliver) this.deliver(request);
    else this.heldRequests.push(request);
  }

  /** The worker keeps the process alive only while an answer is awaited. */
  setBusy(job: ThreadJob, isBusy: boolean): void {
    const wasHeld = this.busyJobs.size > 0;
    this.busyJobs[isBusy ? 'add' : 'delete'](job);
    if (this.busyJobs.size > 0 !== wasHeld) this.worker?.hold(!wasHeld);
  }

  /** Ends a job, and gives its place to the next. */
  dismiss(id: number): void {
    const job = this.jobs.get(id)?.deref();
    if (!this.jobs.delete(id)) return;
    this.send({ id, kind: 'close' });
    this.wasm.withdraw(id);
    if (job) this.setBusy(job, false);
    if (id === this.exclusiveId) this.exclusiveId = null;
    this.events.freed(id);
  }

  private receive(message: Report | WorkerState): void {
    if (message === 'ready') this.begin((request) => this.worker?.post(request));
    else if (message !== 'idle') this.jobs.get(message.id)?.deref()?.receive(message);
    else if (this.jobs.size === 0) this.retire();
  }

  private handleExit(cause: string): void {
    if (!this.worker) return;
    if (!this.deliver) return this.workHere(cause);
    this.retire();
    const failure = `a worker thread died: ${cause}`;
    for (const [id, job] of [...this.jobs]) job.deref()?.receive({ id, kind: 'failed', failure });
  }

  private retire(): void {
    this.events.retired(this);
    this.wasm.close();
    this.worker?.end();
    this.worker = null;
  }

  private workHere(cause: string): void {
    this.worker = null;
    this.failedAt = Date.now();
    this.wasm.close();
    this.events.fellBack(cause);
    this.begin(hostJobs((report) => this.receive(report)));
  }

  private begin(deliver: (request: Request) => void): void {
    this.deliver = deliver;
    for (const request of this.heldRequests.splice(0)) deliver(request);
  }
}
