import type { Errno } from './errno.js';

const CODES = [
  'ok',
  'bad_argument',
  'mem_error',
  'sequence_error',
  'header_error',
  'unexpected_eof',
  'data_error',
  'library_error',
];

/** What the functions and streams throw where a coder would give -1. The message names the cause. */
export class LzipError extends Error {
  override readonly name = 'LzipError';
  /** The C name of `errno`, such as `'LZ_data_error'`. */
  readonly code: string;

  constructor(
    message: string,
    /** lzlib's error code. */
    readonly errno: Errno,
    /** How far into the input, in bytes, the error was found. */
    readonly position: number,
  ) {
    super(message);
    this.code = `LZ_${CODES[errno]}`;
  }
}

/** Adds the place to a cause. */
export function withPosition(cause: string, position: number): string {
  return `${cause} (at input byte ${position})`;
}

/** An error whose message ends with its position. */
export function errorAt(cause: string, errno: Errno, position: number): LzipError {
  return new LzipError(withPosition(cause, position), errno, position);
}

/** The same error, for an input that began `offset` bytes earlier. */
export function shiftError({ message, errno, position }: LzipError, offset: number): LzipError {
  return errorAt(message.replace(withPosition('', position), ''), errno, position + offset);
}
