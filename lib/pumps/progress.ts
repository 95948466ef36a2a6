import { describeValue, throwIfBadOption } from '../polling/arguments.js';

/** Receives the number of input bytes coded so far, and the number of output bytes produced from them. */
export type OnProgress = (bytesRead: number, bytesWritten: number) => void;

/** Options that every stream and asynchronous function accepts. */
export interface ProgressOptions {
  /**
   * Called 5 to 20 times a second while there is work, and a last time with the exact totals. The counts are of what
   * has been coded, not of what has been buffered, and they never decrease. If it throws, the work stops with that
   * error.
   */
  onProgress?: OnProgress | undefined;
}

/** Returns a message that says what is wrong with `onProgress`, or undefined if it is valid. */
export function checkProgressOption(options: ProgressOptions | undefined): string | undefined {
  const onProgress = options?.onProgress;
  if (onProgress && typeof onProgress !== 'function')
    return `onProgress must be a function, not ${describeValue(onProgress)}`;
}

const INTERVAL_MILLISECONDS = 50;

/** Calls `onProgress` at a limited rate, with counts that never decrease. */
export class ProgressReporter {
  private read = 0;
  private written = 0;
  private lastTime = Date.now();
  private hasEnded = false;

  constructor(private readonly onProgress: OnProgress) {}

  /**
   * Records the counts, and reports them if the interval has passed. Neither may exceed its final total, or the last
   * report would be a decrease.
   */
  readonly update: OnProgress = (read, written) => {
    this.read = Math.max(this.read, read);
    this.written = Math.max(this.written, written);
    const now = Date.now();
    if (this.hasEnded || Math.abs(now - this.lastTime) < INTERVAL_MILLISECONDS) return;
    this.lastTime = now;
    this.onProgress(this.read, this.written);
  };

  /** Reports the final totals, however recent the previous report was. Nothing is reported after that. */
  end(read: number, written: number): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.onProgress(read, written);
  }
}

/** Returns a reporter for the options' `onProgress`, or undefined if there is none. Throws a RangeError for a bad one. */
export function reporterFor(options: ProgressOptions | undefined): ProgressReporter | undefined {
  throwIfBadOption(checkProgressOption(options));
  const onProgress = options?.onProgress;
  return onProgress ? new ProgressReporter((read, written) => onProgress(read, written)) : undefined;
}
