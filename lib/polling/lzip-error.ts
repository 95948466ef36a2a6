import type { Errno } from './errno.js';
import { describeFailure, type Failure } from './failure.js';

const CODES = [
  'LZ_ok',
  'LZ_bad_argument',
  'LZ_mem_error',
  'LZ_sequence_error',
  'LZ_header_error',
  'LZ_unexpected_eof',
  'LZ_data_error',
  'LZ_library_error',
] as const;

/** The C name of an `Errno`. */
export type LzipErrorCode = (typeof CODES)[number];

/** What the functions and streams throw where a coder would give -1. The message names the cause. */
export class LzipError extends Error {
  override readonly name = 'LzipError';
  /** The C name of `errno`, such as `'LZ_data_error'`. */
  readonly code: LzipErrorCode;

  constructor(
    message: string,
    /** lzlib's error code. */
    readonly errno: Errno,
    /** How far into the input, in bytes, the error was found. */
    readonly position: number,
  ) {
    super(message);
    this.code = CODES[errno];
  }
}

/** Kept apart from the errors, so that it is no part of their public shape. */
const failures = /* @__PURE__ */ new WeakMap<LzipError, Failure>();

/** The error for a failure. `position` stands in where that has none. */
export function errorFromFailure(failure: Failure, position = 0): LzipError {
  const error = new LzipError(describeFailure(failure), failure.errno, failure.position ?? position);
  failures.set(error, failure);
  return error;
}

/** The data behind an error. */
export function failureOf(error: LzipError): Failure {
  return failures.get(error) ?? { errno: error.errno, cause: error.message };
}

/** An error whose message ends with its position. */
export function errorAt(cause: string, errno: Errno, position: number): LzipError {
  return errorFromFailure({ errno, cause, position });
}

/** The same error, for an input that began `offset` bytes earlier. */
export function offsetError(error: LzipError, offset: number): LzipError {
  return errorFromFailure({ ...failureOf(error), position: error.position + offset });
}
