import { describeValue, throwIfBadOption } from '../polling/arguments.js';

/** Takes how much input has been coded so far, and how much output that has given. */
export type OnProgress = (bytesRead: number, bytesWritten: number) => void;

/** What every stream and asynchronous function takes. */
export interface ProgressOptions {
  /**
   * Is called 5 to 20 times a second while there is work, and last with the exact totals. It tells what has been coded,
   * not what has been taken in, and never goes back. Throwing from it ends the work, with that error.
   */
  onProgress?: OnProgress | undefined;
}

/** Gives what is wrong with `onProgress`, if anything. */
export function checkProgress(options: ProgressOptions | undefined): string | undefined {
  const onProgress = options?.onProgress;
  if (onProgress && typeof onProgress !== 'function')
    return `onProgress must be a function, not ${describeValue(onProgress)}`;
}

const INTERVAL_MILLISECONDS = 50;

/** Passes progress on: not too often, and never less than before. */
export class ProgressReporter {
  private read = 0;
  private written = 0;
  private lastTime = Date.now();

  constructor(private readonly onProgress: OnProgress) {}

  /** The options' meter, if they want one. Throws a RangeError for a bad option. */
  static for(options: ProgressOptions | undefined): ProgressReporter | undefined {
    throwIfBadOption(checkProgress(options));
    const onProgress = options?.onProgress;
    return onProgress ? new ProgressReporter((read, written) => onProgress(read, written)) : undefined;
  }

  /** Neither count may pass its total. */
  readonly update: OnProgress = (read, written) => {
    this.read = Math.max(this.read, read);
    this.written = Math.max(this.written, written);
    const now = Date.now();
    if (Math.abs(now - this.lastTime) < INTERVAL_MILLISECONDS) return;
    this.lastTime = now;
    this.onProgress(this.read, this.written);
  };

  end(read: number, written: number): void {
    this.onProgress(read, written);
  }
}
