// The three options that limit a decoder's output. Every call that decodes obeys the least of them.
import { checkInteger } from './arguments.js';
import { Errno } from './errno.js';
import type { Failure } from './failure.js';

/** The options that limit the output: each message where there are messages, and otherwise all of it. */
export interface OutputLimitOptions {
  /** The most output allowed. As soon as it is exceeded, decoding fails with `Errno.MemError`. */
  maxOutputSize?: number | undefined;
  /** zlib's name for `maxOutputSize`. If several limits are set, the least applies. */
  maxOutputLength?: number | undefined;
  /** The name of that limit for messages, where it is 16 MiB by default. */
  maxMessageSize?: number | undefined;
}

/** A limit in bytes, and the option that set it. */
export interface OutputLimit {
  readonly size: number;
  readonly name: keyof OutputLimitOptions;
}

/** Returns the least of the limits, or an error message if one is invalid. `maxMessageSize` is that option's default. */
export function resolveOutputLimit(options?: OutputLimitOptions, maxMessageSize = Infinity): OutputLimit | string {
  let limit: OutputLimit = { size: options?.maxMessageSize ?? maxMessageSize, name: 'maxMessageSize' };
  for (const name of ['maxMessageSize', 'maxOutputSize', 'maxOutputLength'] as const) {
    const size = options?.[name] ?? Infinity;
    const problem = checkInteger(name, size, 0);
    if (problem) return problem;
    if (size < limit.size) limit = { size, name };
  }
  return limit;
}

/** Returns the failure for output that exceeds the limit. `subject` says what that output is. */
export function outputLimitFailure({ size, name }: OutputLimit, subject = 'data'): Failure {
  return { errno: Errno.MemError, cause: `the ${subject} is larger than ${name}, ${size}` };
}
