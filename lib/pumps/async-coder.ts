import type { ProgressReporter, OnProgress } from './progress.js';
import { FlushMode } from './pump.js';

/** Takes output, which may be empty, and the count of input bytes behind it. Coding waits for its promise. */
export type OnOutput = (chunk: Uint8Array<ArrayBuffer>, position: number) => Promise<void> | void;

/** Coding that leaves the event loop free, on this thread or on others. Its output goes to a `OnOutput`. */
export interface AsyncCoder {
  /** Takes a piece of input. One call must settle before the next is made. */
  feed(input: Uint8Array, flush: FlushMode): Promise<void>;
  /** Frees the coder. A `feed` that is under way rejects with `reason`, once its `OnOutput` has settled. */
  stop(reason?: unknown): void;
}

/** Where an asynchronous coder's results go. */
export interface CoderCallbacks {
  readonly send: OnOutput;
  /** Gets the error that stops the coder, where it may come with no `feed` under way. */
  readonly fail?: (error: Error) => void;
  /** Is told often how far the work has come. What it throws stops the coder. */
  readonly progress?: OnProgress | undefined;
}

/** Starts a coder, once. */
export type StartCoder = (callbacks: CoderCallbacks) => AsyncCoder;

/** Checked options, ready to run. */
export interface CoderPlan {
  readonly start: StartCoder;
  /** What follows each chunk that holds data. */
  readonly chunkFlush: FlushMode;
  /** Why there can be no flush, if so. */
  readonly flushError?: Error | undefined;
  readonly signal?: AbortSignal | undefined;
  /** How many bytes may wait for a stream's reader. */
  readonly highWaterMark: number;
  /** Room for the output of a whole input, where its size can be told. */
  readonly allocateOutput?: (input: Uint8Array) => Uint8Array<ArrayBuffer>;
}

export const DEFAULT_HIGH_WATER_MARK = 1 << 16;

/** Makes a coder report to `progressReporter`, if there is one. */
export function withProgress(progressReporter: ProgressReporter | undefined, start: StartCoder): StartCoder {
  if (!progressReporter) return start;
  return (callbacks) => {
    let fedSize = 0;
    let sentSize = 0;
    const send: OnOutput = (chunk, position) => {
      sentSize += chunk.length;
      return callbacks.send(chunk, position);
    };
    const coder = start({ ...callbacks, send, progress: progressReporter.update });
    return {
      async feed(input, flush) {
        fedSize += input.length;
        await coder.feed(input, flush);
        if (flush === FlushMode.Finish) progressReporter.end(fedSize, sentSize);
      },
      stop: (reason) => coder.stop(reason),
    };
  };
}

/** Calls `stop` with what Node's own functions reject with, at once or when `signal` aborts. Gives what calls that off. */
export function watchSignal(signal: AbortSignal | undefined, stop: (error: Error) => void): () => void {
  function abort(): void {
    const error = new Error('The operation was aborted');
    stop(Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR', cause: signal?.reason as unknown }));
  }
  if (signal?.aborted) abort();
  else signal?.addEventListener('abort', abort);
  return () => signal?.removeEventListener('abort', abort);
}
