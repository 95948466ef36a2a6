import type { Meter, OnProgress } from './progress.js';
import { Then } from './pump.js';

/** Takes output, which may be empty, and the count of input bytes behind it. Coding waits for its promise. */
export type Send = (chunk: Uint8Array<ArrayBuffer>, position: number) => Promise<void> | void;

/** Coding that leaves the event loop free, on this thread or on others. Its output goes to a `Send`. */
export interface AsyncCoder {
  /** Takes a piece of input. One call must settle before the next is made. */
  feed(input: Uint8Array, sequel: Then): Promise<void>;
  /** Frees the coder. A `feed` that is under way rejects with `reason`, once its `Send` has settled. */
  stop(reason?: unknown): void;
}

/** Where an asynchronous coder's results go. */
export interface Receiver {
  readonly send: Send;
  /** Gets the error that stops the coder, where it may come with no `feed` under way. */
  readonly fail?: (error: Error) => void;
  /** Is told often how far the work has come. What it throws stops the coder. */
  readonly progress?: OnProgress | undefined;
}

/** Starts a coder, once. */
export type Start = (receiver: Receiver) => AsyncCoder;

/** Checked options, ready to run. */
export interface Coding {
  readonly start: Start;
  /** What follows each chunk that holds data. */
  readonly chunkSequel: Then;
  /** Why there can be no flush, if so. */
  readonly flushError?: Error | undefined;
  readonly signal?: AbortSignal | undefined;
  /** How many bytes may wait for a stream's reader. */
  readonly highWaterMark: number;
  /** Room for the output of a whole input, where its size can be told. */
  readonly roomFor?: (input: Uint8Array) => Uint8Array<ArrayBuffer>;
}

export const DEFAULT_HIGH_WATER_MARK = 1 << 16;

/** Makes a coder report to `meter`, if there is one. */
export function metered(meter: Meter | undefined, start: Start): Start {
  if (!meter) return start;
  return (receiver) => {
    let fedSize = 0;
    let sentSize = 0;
    const send: Send = (chunk, position) => {
      sentSize += chunk.length;
      return receiver.send(chunk, position);
    };
    const coder = start({ ...receiver, send, progress: meter.update });
    return {
      async feed(input, sequel) {
        fedSize += input.length;
        await coder.feed(input, sequel);
        if (sequel === Then.End) meter.end(fedSize, sentSize);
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
