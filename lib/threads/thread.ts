import { createRegistry, type Reference, weakReference } from '../codec/garbage-collection.js';
import { createJobHost, type JobRunner, type JobRunners } from './job-host.js';
import type { Platform, WorkerHandle } from './platform.js';
import type { JobSpec, WorkerReport, WorkerRequest, WorkerState } from './protocol.js';
import { WasmGrant } from './wasm-grant.js';

/** What a thread and the pool need of a job. */
export interface ThreadJob {
  readonly id: number;
  readonly spec: JobSpec;
  /** The pool may grow to `threads` for this job, or to the number of processors if that is more. */
  readonly settings: { readonly threads: number; readonly runner: JobRunner };
  /** Whether the job must not share its thread with another exclusive job. */
  readonly isExclusive: boolean;
  /** Called once, when the job has been assigned to `thread`. */
  begin(thread: Thread): void;
  /** Called with each report that the worker sends about the job. */
  receive(report: WorkerReport): void;
}

/** The callbacks through which a thread notifies its pool. */
export interface ThreadEvents {
  /** Called when a job has been removed, so that a waiting job may take its place. */
  onJobRemoved(id: number): void;
  /** Called when the thread must be given no more jobs. */
  onRetired(thread: Thread): void;
  /** Called when the worker could not start, so that the calling thread does the work. */
  onFallback(cause: string): void;
}

/**
 * Frees a job's pump on the worker when the job is garbage-collected, because its stream was dropped without closing.
 */
const droppedJobs = /* @__PURE__ */ createRegistry<[Thread, number]>(([thread, id]) => thread.removeJob(id));

/**
 * The calling thread's side of one worker: it starts the worker, sends it the jobs' requests, and routes its reports to
 * the jobs. If the worker cannot start, the jobs run on the calling thread instead, with no difference to them.
 */
export class Thread {
  /** All open jobs, by id. They are held weakly, so that a stream that was dropped can be collected. */
  readonly jobs = new Map<number, Reference<ThreadJob>>();
  /**
   * The jobs that are waiting for a report. They are held strongly, since nothing else may refer to them until it
   * comes.
   */
  readonly busyJobs = new Set<ThreadJob>();
  /** The id of the exclusive job on this thread, if there is one. */
  exclusiveId: number | null = null;
  readonly wasm = new WasmGrant((request) => this.send(request));
  /** The time at which the worker failed to start, if it did. */
  failedAt: number | undefined;
  private worker: WorkerHandle | null = null;
  /**
   * Passes a request to the worker, or to the job host on the calling thread. It is null until the worker is ready or
   * has failed to start, and until then requests wait in `pendingRequests`.
   */
  private deliver: ((request: WorkerRequest) => void) | null = null;
  private readonly pendingRequests: WorkerRequest[] = [];
  /** The runners that the jobs have brought, in case they must run on the calling thread. */
  private readonly runners: JobRunners = {};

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
    this.runners[job.spec.kind] = job.settings.runner;
    if (job.isExclusive) this.exclusiveId = job.id;
    droppedJobs?.register(job, [this, job.id]);
    job.begin(this);
  }

  send(request: WorkerRequest): void {
    if (this.deliver) this.deliver(request);
    else this.pendingRequests.push(request);
  }

  /** Records whether a job is waiting for a report. The worker keeps the process alive only while some job is. */
  setBusy(job: ThreadJob, isBusy: boolean): void {
    const hadBusyJobs = this.busyJobs.size > 0;
    this.busyJobs[isBusy ? 'add' : 'delete'](job);
    const hasBusyJobs = this.busyJobs.size > 0;
    if (hasBusyJobs !== hadBusyJobs) this.worker?.keepProcessAlive(hasBusyJobs);
  }

  /** Closes a job on the worker, and lets the pool assign a waiting job in its place. */
  removeJob(id: number): void {
    const job = this.jobs.get(id)?.deref();
    if (!this.jobs.delete(id)) return;
    this.send({ id, kind: 'close' });
    this.wasm.release(this.jobs.size);
    if (job) this.setBusy(job, false);
    if (id === this.exclusiveId) this.exclusiveId = null;
    this.events.onJobRemoved(id);
  }

  /** Handles a message from the worker. 'idle' is ignored if a job was added while that message was on its way. */
  private receive(message: WorkerReport | WorkerState): void {
    if (message === 'ready') this.startDelivery((request) => this.worker?.post(request));
    else if (message !== 'idle') this.jobs.get(message.id)?.deref()?.receive(message);
    else if (this.jobs.size === 0) this.retire();
  }

  /**
   * Handles the worker's exit, unless `retire` caused it. If the worker was never ready, it has been sent nothing, so
   * its jobs can run on the calling thread. Otherwise their state is lost, and they all fail.
   */
  private handleExit(cause: string): void {
    if (!this.worker) return;
    if (!this.deliver) return this.runOnCallingThread(cause);
    this.retire();
    const failure = `a worker thread died: ${cause}`;
    for (const [id, job] of [...this.jobs]) job.deref()?.receive({ id, kind: 'failed', failure });
  }

  /** Takes the thread out of the pool, and terminates its worker. */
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
    this.startDelivery(createJobHost(this.runners, (report) => this.receive(report)));
  }

  /** Sets where requests go, and sends those that were waiting. */
  private startDelivery(deliver: (request: WorkerRequest) => void): void {
    this.deliver = deliver;
    for (const request of this.pendingRequests.splice(0)) deliver(request);
  }
}
