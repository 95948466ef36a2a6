// Coding on worker threads. A segment is a part of the input that can be coded independently. A pump is the loop that
// drives one encoder or decoder (see pumps/pump.ts), and a report is a message from a worker about a job.
//
// On the calling thread:
//   ThreadedCoder  divides its input into `Segment`s, starts a `Job` for each, and delivers their output in order.
//   Job            represents one pump on a worker. It sends the input, and queues the output until that is taken.
//   ThreadPool     assigns each job to a `Thread`. Many coders share it.
//   Thread         owns one worker, which a `Platform` starts, and routes the messages of the jobs on it.
// On the worker:
//   job-host.ts    runs a pump for each job. If no worker can start, it runs on the calling thread instead.
//
// Input:   feed -> addInput -> Segment.add -> Job.write -> Thread.send -> (message) -> the job's pump
// Output:  the pump -> (message) -> Thread.receive -> Job.receive -> advance -> deliveryLoop -> Job.take -> send
//
// The threads share no memory and never block. Each wait is an `await`, and together they bound the memory in use:
//   - `feed` waits until there is room for more input and, after a flush, until all the output has been delivered.
//   - The delivery loop waits for `advance` to signal a change, and for the consumer to accept each chunk.
//   - A job's pump, on the worker, waits while too much of its output has not been taken. An encoding job that starts
//     with all its input never waits, since that input bounds its output.
// protocol.ts lists the messages.
import type { AsyncCoder, CoderCallbacks } from '../pumps/async-coder.js';
import { type ChunkEnd, FlushMode } from '../pumps/pump.js';
import { runInSlice } from '../pumps/time-slice.js';
import { checkUnchanged } from '../polling/bytes.js';
import { offsetError, errorFromFailure } from '../polling/lzip-error.js';
import { Job, type ThreadSettings } from './job.js';
import type { JobRunner } from './job-host.js';
import type { FailedReport, JobSpec, OutputReport } from './protocol.js';
import { Segment } from './segment.js';

/** Most bytes of input copied in one step, so that a step stays short. */
const MAX_COPY_SIZE = 1 << 18;

/** An error that is not caused by the data, such as a worker that died. */
export class WorkerError extends Error {}

/**
 * Divides the input into segments, runs their jobs in parallel, and delivers the output in order. A job is started only
 * while fewer than `threads` are working, and only for one of the first `2 * threads - 1` segments, which bounds how
 * many jobs hold output. More input is accepted only while no complete segment is waiting for a job. All of this class
 * runs on the calling thread.
 */
export abstract class ThreadedCoder<Settings extends ThreadSettings> implements AsyncCoder {
  protected abstract readonly runner: JobRunner;
  protected readonly threads = this.settings.pool.usableThreads(this.settings.threads);
  /** The segments in input order. Output is delivered from the first, and input is added to the last. */
  protected readonly segments = [new Segment(0)];
  protected inputSize = 0;
  protected outputSize = 0;
  /** Whether the delivery loop has been woken, and has not yet run out of things to do. */
  private isDelivering = false;
  private stopped: { reason: unknown } | null = null;
  /** Resumes `feed` if it is waiting in `waitUntil`, so that it tests its condition again. */
  private wakeFeed = () => {};
  /** Resumes `deliveryLoop` if it is waiting. */
  private wakeDelivery = () => {};

  constructor(
    protected readonly settings: Settings,
    private readonly callbacks: CoderCallbacks,
  ) {
    void this.deliveryLoop();
  }

  /**
   * Copies the input into segments. With `FlushMode.None` it resolves once the input is copied, and otherwise once all
   * the output has been delivered.
   */
  async feed(input: Uint8Array, flush: FlushMode): Promise<void> {
    const size = input.length;
    for (let start = 0; start < size; start += MAX_COPY_SIZE) {
      await this.waitUntil(() => this.hasRoom());
      await runInSlice(() => {
        if (this.stopped) return;
        checkUnchanged(input, size);
        const bytes = new Uint8Array(input.buffer, input.byteOffset + start, Math.min(MAX_COPY_SIZE, size - start));
        this.addInput(bytes);
        this.inputSize += bytes.length;
        // After the last part of the input, a flush may complete the segment. So `advance` is left until after the
        // flush, and the segment's job can then start with all its input.
        const isFlushNext = start + MAX_COPY_SIZE >= size && flush !== FlushMode.None;
        if (!isFlushNext) this.advance();
      });
    }
    // There is nothing to wait for, but this rejects if the coder has stopped.
    if (flush === FlushMode.None) return this.waitUntil(() => true);
    if (!this.stopped) this.flushInput(flush);
    this.advance();
    await this.waitUntil(() => !this.isDelivering && this.segments.every(isWaitingForInput));
  }

  stop(reason?: unknown): void {
    this.stopped ??= { reason };
    for (const { job } of this.segments.splice(0)) job?.close();
    this.wakeFeed();
    this.wakeDelivery();
  }

  /** Adds input to the last segment, and calls `startSegment` wherever a new one should begin. */
  protected abstract addInput(bytes: Uint8Array): void;
  /** Handles a sync flush or the end of the input, once the input before it has been added. */
  protected abstract flushInput(flush: FlushMode): void;
  /** Calls `startJob` for a segment that has no job, unless the segment must wait for more input. */
  protected abstract startJobIfReady(segment: Segment): void;
  /** Moves on from the first segment, once it is complete and all of its output has been delivered. */
  protected abstract finishSegment(): void;
  /** Returns how many bytes of input may be buffered beyond what the first segment's job has processed. */
  protected abstract inputLimit(): number;

  protected get last(): Segment {
    return this.segments[this.segments.length - 1];
  }

  /** Marks the last segment as complete, and begins another. For `dataOffset`, see `Segment`. */
  protected startSegment(dataOffset?: number): void {
    const { last } = this;
    last.isComplete = true;
    this.segments.push(new Segment(last.offset + last.size, dataOffset));
  }

  /** Creates the job for a segment, writes the segment's input so far to it, and returns it. */
  protected startJob(segment: Segment, spec: JobSpec, maxBufferedOutput: number): Job {
    const job = (segment.job = new Job(spec, {
      runner: this.runner,
      pool: this.settings.pool,
      threads: this.threads,
      maxBufferedOutput,
      reportsProgress: !!this.callbacks.progress,
      onChange: () => this.advance(),
    }));
    for (const chunk of segment.retainedInput?.all() ?? []) job.write(chunk);
    return job;
  }

  /**
   * Passes output to the consumer, with the `position` in the input that it was coded up to. If that returns a promise,
   * no more output may be sent until it resolves.
   */
  protected send(chunk: Uint8Array<ArrayBuffer>, position: number, chunkEnd?: ChunkEnd): Promise<void> | void {
    this.outputSize += chunk.length;
    return this.callbacks.send(chunk, position, chunkEnd);
  }

  /** Sends a job's output, with its input position made relative to the whole input. */
  protected deliver({ chunk, position, chunkEnd }: OutputReport, segment: Segment): Promise<void> | void {
    return this.send(chunk, segment.offset + position, chunkEnd);
  }

  /** Returns how many bytes of input all the jobs together have coded, and how many of output they have produced. */
  private progressCounts(): [read: number, written: number] {
    let [read, written] = [this.segments[0].offset, this.outputSize];
    for (const { job } of this.segments) {
      read += job?.progress.read ?? 0;
      // Output that has not been taken yet counts only for an encoder, because a decoder may yet discard it.
      if (job?.spec.kind === 'encoder') written += Math.max(job.progress.written - job.takenSize, 0);
    }
    return [read, written];
  }

  /** Returns whether `feed` may add more input. */
  private hasRoom(): boolean {
    const [first] = this.segments;
    const bufferedSize = this.inputSize - first.offset - (first.job?.fedSize ?? 0);
    const isJobOverdue = this.segments.some(({ isComplete, job }) => isComplete && !job);
    return bufferedSize < this.inputLimit() && !isJobOverdue;
  }

  /** Waits until `isReady` returns true. Throws the reason if the coder has stopped. Only `feed` waits here. */
  private async waitUntil(isReady: () => boolean): Promise<void> {
    while (!this.stopped && !isReady()) await new Promise<void>((resolve) => (this.wakeFeed = resolve));
    if (this.stopped) throw this.stopped.reason;
  }

  /** Starts the jobs that can start, and wakes the delivery loop and `feed`. New input and every report lead here. */
  private advance(): void {
    this.startJobs();
    this.isDelivering = true;
    this.wakeDelivery();
    this.wakeFeed();
  }

  /** Starts jobs in segment order, within the limits on working jobs and on jobs that hold output. */
  private startJobs(): void {
    let working = this.segments.filter(({ job }) => job?.isWorking).length;
    for (const segment of this.segments.slice(0, 2 * this.threads - 1)) {
      if (!segment.job && working++ < this.threads) this.startJobIfReady(segment);
    }
  }

  /**
   * Delivers output each time that `advance` wakes it, until the coder stops. Reports arrive in the asynchronous
   * context (as `AsyncLocalStorage` sees it) of whoever started the worker, which may be another stream. This loop is
   * started by the constructor, so the callbacks run in the context of this coder's own caller.
   */
  private async deliveryLoop(): Promise<void> {
    while (!this.stopped) {
      if (!this.isDelivering) await new Promise<void>((resolve) => (this.wakeDelivery = resolve));
      await this.deliverAvailable();
    }
  }

  /**
   * Delivers output until the first segment has none ready. An error, from a job or from a callback, stops the coder.
   */
  private async deliverAvailable(): Promise<void> {
    try {
      for (let first = this.segments[0]; first?.job; first = this.segments[0]) {
        // A decoder keeps a segment's input in case the boundary before it is false, so that an earlier job must take
        // it over. That cannot happen to the first segment.
        first.retainedInput = null;
        this.callbacks.progress?.(...this.progressCounts());
        const report = first.job.take();
        if (report?.kind === 'failed') throw errorFromReport(report, first.offset);
        if (report?.kind === 'output') {
          await this.deliver(report, first);
          // Much output may be queued, so the event loop gets a turn whenever the time slice is used up.
          await runInSlice(() => {});
        } else if (first.isComplete && first.job.isDrained) {
          this.finishSegment();
          this.startJobs();
          this.wakeFeed();
        } else break;
      }
    } catch (error) {
      this.stop(error);
      this.callbacks.fail?.(error as Error);
    }
    this.isDelivering = false;
    this.wakeFeed();
  }
}

/** Returns whether a segment will produce nothing more until it gets more input. */
function isWaitingForInput({ isComplete, job, size }: Segment): boolean {
  return !isComplete && (job?.isDrained ?? size === 0);
}

/** Returns the error for a job's failure. `offset` is the position of the job's segment in the whole input. */
function errorFromReport({ failure, position }: FailedReport, offset: number): Error {
  if (typeof failure === 'string') return new WorkerError(failure);
  const error = errorFromFailure(failure, position);
  return offset > 0 ? offsetError(error, offset) : error;
}
