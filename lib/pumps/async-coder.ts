// The interface that the streams, the asynchronous functions and the commands drive. `TimeSlicedCoder` implements it on
// the calling thread, and `ThreadedCoder` on workers.
import type { ProgressReporter, OnProgress } from './progress.js';
import { ChunkEnd, FlushMode } from './pump.js';

/**
 * Receives a chunk of output, which may be empty, and the number of input bytes consumed to produce the output so far.
 * If it returns a promise, the next chunk waits for that, which is how back-pressure is applied.
 */
export type OnOutput = (chunk: Uint8Array<ArrayBuffer>, position: number, chunkEnd?: ChunkEnd) => Promise<void> | void;

/** Codes on this thread or on workers, without blocking the event loop. Its output goes to `CoderCallbacks.send`. */
export interface AsyncCoder {
  /**
   * Codes a chunk of input. Each call must settle before the next is made. One that has no need to wait may return or
   * throw at once.
   */
  feed(input: Uint8Array, flush: FlushMode): Promise<void> | void;
  /** Frees the coder. A `feed` in progress rejects with `reason`, once any pending call of `send` has settled. */
  stop(reason?: unknown): void;
  /** Is present if the data can end by itself. Once it has, this returns the input that was fed after that end. */
  readonly unusedInput?: (() => Uint8Array[]) | undefined;
}

/** The callbacks through which an `AsyncCoder` delivers its results. */
export interface CoderCallbacks {
  readonly send: OnOutput;
  /** Receives the error that stopped the coder. Workers can fail while no `feed` is in progress to reject with it. */
  readonly fail?: (error: Error) => void;
  /** Is called if the data ends by itself, after all output has been sent. It receives the size of the data's input. */
  readonly end?: (position: number) => void;
  /** Receives frequent progress updates. If it throws, the coder stops with that error. */
  readonly progress?: OnProgress | undefined;
}

/** Starts a coder and returns it. It may be called only once. */
export type StartCoder = (callbacks: CoderCallbacks) => AsyncCoder;

/** Everything that a stream or an asynchronous function needs in order to run, made from validated options. */
export interface CoderPlan {
  readonly start: StartCoder;
  /** The flush mode to use after each non-empty chunk of input. */
  readonly chunkFlush: FlushMode;
  /** Set if each chunk of input is a message. Returns its bytes and flush mode, or throws a TypeError. */
  readonly parseMessage?: (chunk: unknown, options?: unknown) => [Uint8Array, FlushMode];
  /** Whether each chunk of output is a message. */
  readonly hasMessageOutput?: boolean;
  /** Whether the coder may send output within the call of `feed`. */
  readonly isPrompt?: boolean;
  /** The error to throw if a flush is requested. It is set only if the format or the options do not allow flushing. */
  readonly flushError?: Error | undefined;
  readonly signal?: AbortSignal | undefined;
  /** How many bytes may wait for a stream's reader. */
  readonly highWaterMark: number;
  /** Allocates a buffer for the output of a whole input. The buffer is empty if the size cannot be predicted. */
  readonly allocateOutput?: (input: Uint8Array) => Uint8Array<ArrayBuffer>;
}

/**
 * Wraps `start` so that its coder reports progress, and finally the exact totals, to `progressReporter` if there is
 * one.
 */
export function withProgress(progressReporter: ProgressReporter | undefined, start: StartCoder): StartCoder {
  if (!progressReporter) return start;
  return (callbacks) => {
    let inputSize = 0;
    let outputSize = 0;
    const send: OnOutput = async (chunk, position, chunkEnd) => {
      outputSize += chunk.length;
      await callbacks.send(chunk, position, chunkEnd);
      // If the data ends by itself, the input after it does not count.
      if (chunkEnd === ChunkEnd.Data) progressReporter.end(position, outputSize);
    };
    const coder = start({ ...callbacks, send, progress: progressReporter.update });
    return {
      unusedInput: coder.unusedInput,
      async feed(input, flush) {
        inputSize += input.length;
        await coder.feed(input, flush);
        if (flush === FlushMode.Finish) progressReporter.end(inputSize, outputSize);
      },
      stop: (reason) => coder.stop(reason),
    };
  };
}

/** Returns an `AbortError` like those of Node's own functions. */
export function createAbortError(): Error {
  return Object.assign(new Error('The operation was aborted'), { name: 'AbortError', code: 'ABORT_ERR' });
}

/**
 * Calls `stop` with an `AbortError` when `signal` aborts, or at once if it already has. Returns a function that removes
 * the listener.
 */
export function watchSignal(signal: AbortSignal | undefined, stop: (error: Error) => void): () => void {
  function abort(): void {
    stop(Object.assign(createAbortError(), { cause: signal?.reason as unknown }));
  }
  if (signal?.aborted) abort();
  else signal?.addEventListener('abort', abort);
  return () => signal?.removeEventListener('abort', abort);
}
