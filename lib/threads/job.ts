import { NO_BYTES, FlushMode } from '../pumps/pump.js';
import { ChunkQueue } from './chunk-queue.js';
import type { JobRunner } from './job-host.js';
import type { ThreadPool } from './thread-pool.js';
import { type FedReport, type JobSpec, type WorkerReport, queueCostOf } from './protocol.js';
import type { Thread, ThreadJob } from './thread.js';

/** No more input is sent to the worker while this many bytes have been sent but not yet acknowledged by 'fed'. */
const MAX_INPUT_IN_FLIGHT = 2 << 20;
/**
 * Most unacknowledged 'feed' requests. Each has a fixed cost, so further small writes wait and are joined.
 */
const MAX_FEEDS_IN_FLIGHT = 32;

/**
 * The most input, and the most output, to buffer for a job that streams its data. Buffering more helps only where it
 * gives another worker something to do.
 */
export const MAX_STREAMING_BUFFER = 2 << 20;
/**
 * Such a job may at first buffer only this much output, and then as much more as has been taken. That way little is
 * coded for a reader that never reads.
 */
const INITIAL_OUTPUT_BUFFER = 1 << 16;

/**
 * A coder's memory grows with the data that it has coded. For an estimate, that is capped at `MAX_CODER_GROWTH` and
 * added to `BASE_CODER_MEMORY`. Both are rough figures for level 6.
 */
const BASE_CODER_MEMORY = 1 << 17;
const MAX_CODER_GROWTH = 8 << 20;

let lastId = 0;

/** Where a coder's jobs run. */
export interface ThreadSettings {
  readonly pool: ThreadPool;
  readonly threads: number;
}

/** How a job is run. */
interface JobSettings extends ThreadSettings {
  readonly runner: JobRunner;
  /**
   * How much output may wait to be taken before the worker pauses the job. Infinity is for a job that gets all its
   * input at once, and makes it exclusive.
   */
  readonly maxBufferedOutput: number;
  readonly reportsProgress: boolean;
  /** Called after each report from the worker, since there may be output to take, room for input or new progress. */
  readonly onChange: () => void;
}

/**
 * The calling thread's handle on a pump that runs on a worker. `write` queues input, which is sent as the limits allow.
 * The worker's output is queued here until the `ThreadedCoder` calls `take`. The constructor adds the job to the pool,
 * which gives it a thread at once or later.
 */
export class Job implements ThreadJob {
  readonly id = ++lastId;
  /**
   * Whether the job has all its input and never waits for its reader. A thread runs only one such job at a time, which
   * bounds their memory.
   */
  readonly isExclusive = this.settings.maxBufferedOutput === Infinity;
  /** How many bytes of input the pump has finished processing. */
  fedSize = 0;
  /** The latest 'fed' report, which describes the pump's state after that input. */
  lastFed: FedReport | undefined;
  /** The latest counts from the worker, if `reportsProgress` is set. */
  progress = { read: 0, written: 0 };
  /** How many bytes of output have been taken. */
  takenSize = 0;

  /** Null until the pool assigns a thread, and again once the job is closed. */
  private thread: Thread | null = null;
  /** The input that has not been sent to the worker yet. Each entry has the flush mode that follows its last byte. */
  private readonly unsent: { readonly input: ChunkQueue; flush: FlushMode }[] = [];
  private sentSize = 0;
  private feedsInFlight = 0;
  private hasEnded = false;
  private hasFailed = false;
  /** The 'output' reports that have not been taken yet, and perhaps a final 'failed' one. */
  private readonly reports: WorkerReport[] = [];
  /** The sums of `queueCostOf` over the 'output' reports that have been received, and over those taken. */
  private receivedCost = 0;
  private takenCost = 0;

  constructor(
    readonly spec: JobSpec,
    readonly settings: JobSettings,
  ) {
    settings.pool.add(this);
  }

  /** Whether there is input that the pump has yet to finish processing. */
  get isWorking(): boolean {
    return !this.hasFailed && this.unsent.length + this.feedsInFlight > 0;
  }

  /** Whether all input so far has been coded, and its output taken. */
  get isDrained(): boolean {
    return !this.isWorking && this.reports.length === 0;
  }

  /** The `receivedCost` at which the worker pauses the job. */
  private get outputLimit(): number {
    const { maxBufferedOutput } = this.settings;
    const earnedBuffer = maxBufferedOutput === MAX_STREAMING_BUFFER ? INITIAL_OUTPUT_BUFFER + this.takenCost : Infinity;
    return this.takenCost + Math.min(earnedBuffer, maxBufferedOutput);
  }

  /** Queues input for the worker. It is not copied here, so the caller must not change it afterwards. */
  write(input: Uint8Array, flush = FlushMode.None): void {
    const { unsent } = this;
    // Input joins the last entry, unless there is none or it ends in a flush.
    if (unsent[unsent.length - 1]?.flush !== FlushMode.None) unsent.push({ input: new ChunkQueue(), flush });
    unsent[unsent.length - 1].input.push(input);
    unsent[unsent.length - 1].flush = flush;
    this.update();
  }

  /** Ends the input. The job closes itself once the worker has processed all of it. */
  end(): void {
    this.hasEnded = true;
    this.write(NO_BYTES, FlushMode.Finish);
  }

  /**
   * Removes and returns the next 'output' report, or the 'failed' one that follows the last, or undefined if none is
   * queued. Taking output lets the worker produce that much more.
   */
  take(): WorkerReport | undefined {
    const report = this.reports.shift();
    if (report?.kind !== 'output') return report;
    this.takenSize += report.chunk.length;
    this.takenCost += queueCostOf(report);
    this.thread?.send({ id: this.id, kind: 'taken', outputLimit: this.outputLimit });
    this.update();
    return report;
  }

  /** Stops the work and frees the pump. Reports that are already queued can still be taken. */
  close(): void {
    const { thread } = this;
    this.thread = null;
    this.unsent.length = 0;
    this.settings.pool.removeWaiting(this);
    thread?.removeJob(this.id);
  }

  begin(thread: Thread): void {
    this.thread = thread;
    const { id, spec, outputLimit, settings } = this;
    thread.send({ id, kind: 'open', spec, outputLimit, reportsProgress: settings.reportsProgress });
    this.update();
  }

  receive(report: WorkerReport): void {
    if (report.kind === 'progress') {
      this.progress = report;
      return this.settings.onChange();
    }
    if (report.kind === 'fed') {
      this.feedsInFlight--;
      this.fedSize += report.size;
      this.lastFed = report;
    } else {
      this.reports.push(report);
      if (report.kind === 'output') this.receivedCost += queueCostOf(report);
      else this.hasFailed = true;
    }
    const isFinished = this.hasEnded && !this.isWorking;
    if (isFinished || this.hasFailed) this.close();
    this.update();
    this.settings.onChange();
  }

  /** Sends as much queued input as the limits allow, and updates the job's busy state and its estimated memory. */
  private update(): void {
    const { thread, unsent } = this;
    if (!thread) return;
    thread.wasm.prepare(this.spec.kind, thread.jobs.size);
    const workerHasRoom = () =>
      this.sentSize - this.fedSize < MAX_INPUT_IN_FLIGHT && this.feedsInFlight < MAX_FEEDS_IN_FLIGHT;
    while (unsent.length > 0 && workerHasRoom()) {
      const input = unsent[0].input.shift() ?? NO_BYTES;
      const endsEntry = unsent[0].input.isEmpty;
      const flush = endsEntry ? unsent.shift()!.flush : FlushMode.None;
      this.sentSize += input.length;
      this.feedsInFlight++;
      thread.send({ id: this.id, kind: 'feed', input, flush });
    }
    // A job that is paused for its reader is not busy, since no report will come until output is taken.
    thread.setBusy(this, this.isWorking && this.receivedCost < this.outputLimit);
    const coderGrowth = Math.min(this.fedSize + this.receivedCost, MAX_CODER_GROWTH);
    if (!this.isExclusive) this.settings.pool.memory.set(this.id, BASE_CODER_MEMORY + coderGrowth);
  }
}
