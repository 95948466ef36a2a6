import { checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type ReadLimitOptions, WorkPerMillisecond } from '../polling/read-budget.js';
import type { AsyncCoder, CoderCallbacks } from './async-coder.js';
import { copyOptions } from './copy-options.js';
import type { Pump, FlushMode } from './pump.js';
import { runInSlice, isSliceOver } from './time-slice.js';

/** The default work limit of asynchronous coding, in bytes. For most data, a step is then well under a time slice. */
export const enum StepSize {
  Encoding = WorkPerMillisecond.Encoding,
  Decoding = WorkPerMillisecond.Decoding,
}

/** The default time limit on the calling thread. It keeps a step short on hard data, and on a slow machine. */
const STEP_MILLISECONDS = 2;

/**
 * Returns a copy of the options with the limits that keep a step short, unless they set `workLimit` themselves. Throws
 * a RangeError if they are not an object.
 */
export function withStepLimits<Options extends ReadLimitOptions>(
  options: Options | undefined,
  stepSize: number,
): Options {
  throwIfBadOption(checkOptions(options));
  const copy = copyOptions(options);
  if (copy.workLimit !== undefined) return copy;
  return { ...copy, workLimit: stepSize, timeLimit: copy.timeLimit === undefined ? STEP_MILLISECONDS : copy.timeLimit };
}

/** Runs a pump on the current thread, within the shared time slice. Workers use it too, for each of their jobs. */
export class TimeSlicedCoder implements AsyncCoder {
  private stopped: { reason: unknown } | null = null;

  constructor(
    protected readonly pump: Pump,
    private readonly stepSize: StepSize,
    private readonly callbacks: CoderCallbacks,
  ) {}

  feed(input: Uint8Array, flush: FlushMode): Promise<void> | void {
    this.pump.startInput(input, flush);
    return this.finishInput();
  }

  stop(reason?: unknown): void {
    this.stopped ??= { reason };
    this.pump.close();
  }

  /** Alternates between waiting for time in a slice, coding a chunk of output, and waiting for `send` to accept it. */
  private async finishInput(): Promise<void> {
    while (this.pump.hasMore) await this.send(await runInSlice(() => this.nextChunk()));
    this.endInput();
  }

  protected nextChunk(): Uint8Array<ArrayBuffer> {
    this.throwIfStopped();
    // A step that consumed and produced nothing spent its work limit on maintenance, so it counts as a whole step.
    return this.pump.nextChunk((processedSize) => isSliceOver(processedSize / this.stepSize || 1));
  }

  protected send(chunk: Uint8Array<ArrayBuffer>): Promise<void> | void {
    const { pump, callbacks } = this;
    this.throwIfStopped();
    callbacks.progress?.(...pump.progressCounts());
    return callbacks.send(chunk, pump.coder.totalInSize(), pump.chunkEnd);
  }

  protected endInput(): void {
    this.throwIfStopped();
    this.pump.endInput();
  }

  private throwIfStopped(): void {
    if (this.stopped) throw this.stopped.reason;
  }
}
