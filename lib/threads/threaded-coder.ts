import type { AsyncCoder, CoderCallbacks } from '../pumps/async-coder.js';
import { FlushMode } from '../pumps/pump.js';
import { runInSlice } from '../pumps/time-slice.js';
import { checkUnchanged } from '../polling/bytes.js';
import { offsetError, errorFromFailure } from '../polling/lzip-error.js';
import { Job } from './job.js';
import type { Pool } from './pool.js';
import type { FailedReport, JobSpec, OutputReport } from './protocol.js';
import { Segment } from './segment.js';

/** One step copies no more input than this. */
const MAX_COPY_SIZE = 1 << 18;
/** How far input and output may run ahead where that lets no other thread work. */
export const MAX_STREAMING_BUFFER = 2 << 20;

const INITIAL_OUTPUT_BUFFER = 1 << 16;

/** A failure of a worker, and not of the data. */
export class WorkerError extends Error {}

/**
 * Cuts the input into segments, runs their jobs side by side, and hands the output on in order. At most `threads` jobs
 * work, and under twice as many hold output. More input is taken only while no whole segment waits for a job.
 */
export abstract class ThreadedCoder implements AsyncCoder {
  /** In order. The first one's output is due, and the last one gets the input. */
  protected readonly segments = [new Segment(0)];
  protected inputSize = 0;
  protected outputSize = 0;
  private isDelivering = false;
  private stopped: { reason: unknown } | null = null;
  private wake = () => {};
  private wakeDelivery = () => {};

  constructor(
    private readonly pool: Pool,
    protected readonly threads: number,
    private readonly callbacks: CoderCallbacks,
  ) {
    void this.deliverAlways();
  }

  /** With `FlushMode.More` it resolves once the input is copied, and otherwise once all output has been sent. */
  async feed(input: Uint8Array, flush: FlushMode): Promise<void> {
    const size = input.length;
    for (let start = 0; start < size; start += MAX_COPY_SIZE) {
      await this.until(() => this.hasRoom());
      await runInSlice(() => {
        if (this.stopped) return;
        checkUnchanged(input, size);
        const part = new Uint8Array(input.buffer, input.byteOffset + start, Math.min(MAX_COPY_SIZE, size - start));
        this.accept(part);
        this.inputSize += part.length;
        // What ends here may then start whole.
        if (start + MAX_COPY_SIZE < size || flush === FlushMode.None) this.advance();
      });
    }
    if (flush === FlushMode.None) return this.until(() => true);
    if (!this.stopped) this.flushInput(flush);
    this.advance();
    await this.until(() => !this.isDelivering && this.segments.every(isSettled));
  }

  stop(reason?: unknown): void {
    this.stopped ??= { reason };
    for (const { job } of this.segments.splice(0)) job?.close();
    this.wake();
    this.wakeDelivery();
  }

  /** Adds input to the last segment, and cuts where it should. */
  protected abstract accept(bytes: Uint8Array): void;
  /** Acts on a flush, or on the end of the input. */
  protected abstract flushInput(flush: FlushMode): void;
  /** Starts a segment's job by `startJob`, if it is ready for one. */
  protected abstract start(segment: Segment): void;
  /** Moves on from the first segment, which is whole and all of whose output has been sent. */
  protected abstract finishSegment(): void;
  /** How much input may be held beyond what the first segment's job has worked through. */
  protected abstract inputLimit(): number;

  protected get last(): Segment {
    return this.segments[this.segments.length - 1];
  }

  /** Ends the last segment, and begins another. */
  protected startSegment(dataOffset?: number): void {
    const { last } = this;
    last.isWhole = true;
    this.segments.push(new Segment(last.offset + last.size, dataOffset));
  }

  protected startJob(segment: Segment, plan: JobSpec, maxBufferedOutput: number): Job {
    const initialMaxBufferedOutput = maxBufferedOutput === MAX_STREAMING_BUFFER ? INITIAL_OUTPUT_BUFFER : undefined;
    const job = (segment.job = new Job(plan, {
      pool: this.pool,
      threads: this.threads,
      maxBufferedOutput,
      initialMaxBufferedOutput,
      reportsProgress: !!this.callbacks.progress,
      onChange: () => this.advance(),
    }));
    for (const block of segment.blocks?.all() ?? []) job.write(block);
    return job;
  }

  protected send(chunk: Uint8Array<ArrayBuffer>, position: number): Promise<void> | void {
    this.outputSize += chunk.length;
    return this.callbacks.send(chunk, position);
  }

  protected deliver({ chunk, position }: OutputReport, segment: Segment): Promise<void> | void {
    return this.send(chunk, segment.offset + position);
  }

  /** Output that a job has made, beyond what has been taken, where it is sure to be handed on. */
  protected certainOutput?(job: Job): number;

  private coded(): [read: number, written: number] {
    let [read, written] = [this.segments[0].offset, this.outputSize];
    for (const { job } of this.segments) {
      read += job?.progress.read ?? 0;
      written += (job && this.certainOutput?.(job)) ?? 0;
    }
    return [read, written];
  }

  private hasRoom(): boolean {
    const [first] = this.segments;
    const heldSize = this.inputSize - first.offset - (first.job?.fedSize ?? 0);
    return heldSize < this.inputLimit() && !this.segments.some(({ isWhole, job }) => isWhole && !job);
  }

  private async until(isReady: () => boolean): Promise<void> {
    while (!this.stopped && !isReady()) await new Promise<void>((resolve) => (this.wake = resolve));
    if (this.stopped) throw this.stopped.reason;
  }

  /** Does all that has become possible. */
  private advance(): void {
    this.startJobs();
    this.isDelivering = true;
    this.wakeDelivery();
    this.wake();
  }

  private startJobs(): void {
    let working = this.segments.filter(({ job }) => job?.isWorking).length;
    for (const segment of this.segments.slice(0, 2 * this.threads - 1)) {
      if (!segment.job && working++ < this.threads) this.start(segment);
    }
  }

  /** Reports arrive in the context of whoever started the worker. This loop keeps the caller's for the output. */
  private async deliverAlways(): Promise<void> {
    while (!this.stopped) {
      if (!this.isDelivering) await new Promise<void>((resolve) => (this.wakeDelivery = resolve));
      await this.deliverAll();
    }
  }

  private async deliverAll(): Promise<void> {
    try {
      for (let first; (first = this.segments[0])?.job;) {
        first.blocks = null;
        this.callbacks.progress?.(...this.coded());
        const report = first.job.take();
        if (report?.kind === 'failed') throw errorFor(report, first.offset);
        if (report?.kind === 'output') {
          await this.deliver(report, first);
          await runInSlice(() => {});
        } else if (first.isWhole && first.job.isDrained) {
          this.finishSegment();
          this.startJobs();
          this.wake();
        } else break;
      }
    } catch (error) {
      this.stop(error);
      this.callbacks.fail?.(error as Error);
    }
    this.isDelivering = false;
    this.wake();
  }
}

/** Whether nothing more comes of a segment without more input. */
function isSettled({ isWhole, job, size }: Segment): boolean {
  return !isWhole && (job?.isDrained ?? size === 0);
}

function errorFor({ failure, position }: FailedReport, offset: number): Error {
  if (typeof failure === 'string') return new WorkerError(failure);
  const error = errorFromFailure(failure, position);
  return offset > 0 ? offsetError(error, offset) : error;
}
