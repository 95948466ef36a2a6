import { getSystemErrorMap } from 'node:util';
import { Errno } from '../polling/errno.js';
import { describeFailure, type Remedy } from '../polling/failure.js';
import { failureOf, type LzipError } from '../polling/lzip-error.js';

/** lzip's exit statuses. The highest one met is the command's. */
export const enum Status {
  Ok,
  /** A missing file, a bad option, an I/O error. */
  Environment,
  /** Corrupt or invalid input. */
  BadInput,
  Bug,
}

/** A failure that is reported in one line, with no stack trace. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly status = Status.Environment,
  ) {
    super(message);
  }
}

/** A failure that leaves the remaining files to be done. */
export class SkippedFile extends CommandError {}

/** A bad command line. Its report points to `--help`. */
export class UsageError extends CommandError {}

const FLAG_ADVICE: Record<Remedy, string> = {
  legacy: "'lzip-ts --legacy' reads it",
  loose: "'lzip-ts --loose-trailing' passes over it",
};

/** A coder's failure on the input that `label` names, with the status that its code calls for. */
export function fromLzipError(label: string, error: LzipError): CommandError {
  const { errno } = error;
  const isBadInput = errno === Errno.HeaderError || errno === Errno.UnexpectedEof || errno === Errno.DataError;
  const status = isBadInput ? Status.BadInput : errno === Errno.MemError ? Status.Environment : Status.Bug;
  return new CommandError(`${label}: ${describeFailure(failureOf(error), FLAG_ADVICE)}`, status);
}

/** The `code` of a system error, such as `'EPIPE'`. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

/** A system error in words, without the call and the path that Node adds. */
export function reasonOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

/** Runs a system call, and turns its failure into "`context`: reason". */
export function attempt<Result>(context: string, call: () => Result, Kind = CommandError): Result {
  try {
    return call();
  } catch (error) {
    throw new Kind(`${context}: ${reasonOf(error)}`);
  }
}
