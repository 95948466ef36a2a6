import type { Errno } from './errno.js';
import { describeFailure, type Failure } from './failure.js';

/** The C names of the error codes, indexed by `Errno`. */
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

/**
 * The error that the functions and streams of every format throw for bad data or an exceeded limit, where a polled
 * coder would return -1. The message states the cause.
 * @example
 * ```ts
 * import { decompress, LzipError } from 'lzlib-ts';
 *
 * try {
 *   decompress(new TextEncoder().encode('not compressed at all'));
 * } catch (error) {
 *   if (!(error instanceof LzipError)) throw error;
 *   console.log(error.code, error.position); // LZ_header_error 0
 * }
 * ```
 */
export class LzipError extends Error {
  override readonly name = 'LzipError';
  /** The C name of `errno`, such as `'LZ_data_error'`. */
  readonly code: LzipErrorCode;

  /**
   * Creates an error, whose `code` follows from `errno`.
   * @param message - The cause, in words.
   * @param errno - lzlib's error code.
   * @param position - The position in the input, in bytes, at which the error was found.
   */
  constructor(
    message: string,
    /** lzlib's error code. */
    readonly errno: Errno,
    /** The position in the input, in bytes, at which the error was found. */
    readonly position: number,
  ) {
    super(message);
    this.code = CODES[errno];
  }
}

/** The failure behind each error. It is kept here so that it is not a visible property of the error. */
const failures = /* @__PURE__ */ new WeakMap<LzipError, Failure>();

/** Returns a LzipError for a failure. `position` is used if the failure has no position of its own. */
export function errorFromFailure(failure: Failure, position = 0): LzipError {
  const error = new LzipError(describeFailure(failure), failure.errno, failure.position ?? position);
  failures.set(error, failure);
  return failure.exception ? Object.assign(error, { cause: failure.exception }) : error;
}

/** Returns the failure that an error was made from, or an equivalent one if it was constructed directly. */
export function failureOf(error: LzipError): Failure {
  return failures.get(error) ?? { errno: error.errno, cause: error.message };
}

/** Returns a LzipError whose message is `cause` followed by the position. */
export function errorAt(cause: string, errno: Errno, position: number): LzipError {
  return errorFromFailure({ errno, cause, position });
}

/** Returns a copy of `error` with `offset` added to its position, for input that was part of a larger one. */
export function offsetError(error: LzipError, offset: number): LzipError {
  return errorFromFailure({ ...failureOf(error), position: error.position + offset });
}
