import { checkUnchanged } from '../polling/bytes.js';
import type { AsyncCoder, CoderCallbacks } from './async-coder.js';
import { copyOptions } from './copy-options.js';
import type { Pump, FlushMode } from './pump.js';
import { runInSlice, isSliceOver } from './time-slice.js';

/** The default work limit of asynchronous coding: small enough that a step is much shorter than a slice. */
export const enum StepSize {
  Encoding = 4096,
  Decoding = 65536,
}

/** The options of any coder. */
export interface WorkLimitOptions {
  workLimit?: number | undefined;
}

/** The options, with a default work limit. What is not an object is left for the coder to refuse. */
export function withWorkLimit<Options extends WorkLimitOptions>(
  options: Options | undefined,
  stepSize: number,
): Options {
  if (options !== undefined && typeof options !== 'object') return options;
  return { ...copyOptions(options), workLimit: options?.workLimit === undefined ? stepSize : options.workLimit };
}

/** Runs a pump on this thread, within the shared time slice. */
export class TimeSlicedCoder implements AsyncCoder {
  private stopped: { reason: unknown } | null = null;

  constructor(
    private readonly pump: Pump,
    private readonly stepSize: StepSize,
    private readonly callbacks: CoderCallbacks,
  ) {}

  async feed(input: Uint8Array, flush: FlushMode): Promise<void> {
    const inputSize = input.length;
    let chunks: ReturnType<Pump['process']> | undefined;
    // A step that moves no counter has spent its work limit on upkeep.
    const isTimeUp = (moved: number) => isSliceOver(moved / this.stepSize || 1);
    const advance = () => {
      this.throwIfStopped();
      if (!chunks) checkUnchanged(input, inputSize);
      return (chunks ??= this.pump.process(input, flush, isTimeUp)).next();
    };
    // What follows the last chunk is no work, and need not wait for a turn.
    for (
      let step = await runInSlice(advance);
      !step.done;
      step = this.pump.hasMore ? await runInSlice(advance) : advance()
    ) {
      this.throwIfStopped();
      this.callbacks.progress?.(...this.pump.coded());
      await this.callbacks.send(step.value, this.pump.coder.totalInSize());
    }
  }

  stop(reason?: unknown): void {
    this.stopped ??= { reason };
    this.pump.close();
  }

  private throwIfStopped(): void {
    if (this.stopped) throw this.stopped.reason;
  }
}
