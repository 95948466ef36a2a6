import { getSystemErrorMap } from 'node:util';
import { Errno } from '../polling/errno.js';
import { describeFailure, type SuggestedOption } from '../polling/failure.js';
import { failureOf, type LzipError } from '../polling/lzip-error.js';

/** lzip's exit statuses. A command exits with the highest one that occurred. */
export const enum Status {
  Ok,
  /** A problem such as a missing file, a bad option or an I/O error. */
  Environment,
  /** Corrupt or invalid input. */
  BadInput,
  Bug,
}

/** An expected error, which is reported by its message alone, with no stack trace. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly status = Status.Environment,
  ) {
    super(message);
  }
}

/** An error that affects only one file. The command continues with the remaining files. */
export class SkippedFile extends CommandError {}

/** An error in the command line. It is reported with a pointer to `--help`. */
export class UsageError extends CommandError {}

/** The advice to add to an error that an option would avoid, in terms of the command's flags. */
const FLAG_ADVICE: Record<SuggestedOption, string> = {
  legacy: "'lzip-ts --legacy' reads it",
  salvage: "'lziprecover-ts -cdi' reads both",
  loose: "'lzip-ts --loose-trailing' passes over it",
};

/** Converts a coder's error on the input named `label` to a CommandError with the matching exit status. */
export function fromLzipError(label: string, error: LzipError): CommandError {
  const { errno } = error;
  const isBadInput = errno === Errno.HeaderError || errno === Errno.UnexpectedEof || errno === Errno.DataError;
  const status = isBadInput ? Status.BadInput : errno === Errno.MemError ? Status.Environment : Status.Bug;
  return new CommandError(`${label}: ${describeFailure(failureOf(error), FLAG_ADVICE)}`, status);
}

/** Returns the `code` of a system error, such as `'EPIPE'`. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

/** Returns the description of a system error, without the system call and path that Node adds to its message. */
export function reasonOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

/** Calls `call` and returns its result. If it throws, throws an `ErrorClass` with the message "context: reason". */
export function withErrorContext<Result>(context: string, call: () => Result, ErrorClass = CommandError): Result {
  try {
    return call();
  } catch (error) {
    throw new ErrorClass(`${context}: ${reasonOf(error)}`);
  }
}

/** Calls `call`, and returns whether it did not throw. */
export function succeeds(call: () => void): boolean {
  try {
    call();
    return true;
  } catch {
    return false;
  }
}
