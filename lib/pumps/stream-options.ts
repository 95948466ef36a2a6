import { checkInteger, describeValue, throwIfBadOption } from '../polling/arguments.js';
import type { ProgressOptions } from './progress.js';

/** Options that every asynchronous call accepts. */
export interface AsyncOptions extends ProgressOptions {
  /** Aborting it stops the work, with an `AbortError`. */
  signal?: AbortSignal | undefined;
}

/** Options that every stream accepts. */
export interface StreamOptions extends AsyncOptions {
  /** How many bytes may wait for a stream's reader. In Node it applies to the writable side too. 64 KiB by default. */
  highWaterMark?: number | undefined;
}

/** Returns the option `signal`. Throws a RangeError if it is invalid. */
export function resolveSignal(options?: AsyncOptions): AbortSignal | undefined {
  const signal = options?.signal ?? undefined;
  if (signal === undefined || typeof signal.aborted === 'boolean') return signal;
  throw new RangeError(`signal must be an AbortSignal, not ${describeValue(signal)}`);
}

/** Returns `signal`, and `highWaterMark` or its default. Throws a RangeError if one is invalid. */
export function resolveStreamOptions(options?: StreamOptions) {
  const highWaterMark = options?.highWaterMark ?? 1 << 16;
  throwIfBadOption(checkInteger('highWaterMark', highWaterMark, 0));
  return { signal: resolveSignal(options), highWaterMark: Math.min(highWaterMark, 2 ** 53) };
}
