import { type Guess, guessFormat } from '../detection/magic-numbers.js';
import { Errno } from './errno.js';

/**
 * Identifies the failures that other code handles specially. 'foreign input' is input that is not in the expected
 * format.
 */
export type FailureReason = 'foreign input' | 'dictionary limit' | 'stream in trailing data';

/** Names an option or a function with which the input would have been accepted. */
export type SuggestedOption = 'legacy' | 'loose' | 'salvage';

/** An error as plain data. Each layer may add to it, and only `describeFailure` turns it into a message. */
export interface Failure {
  readonly errno: Errno;
  /** The cause in words. It is only for people to read: code tests `errno` and `reason` instead. */
  readonly cause: string;
  /** The position in the input at which the error was found. */
  readonly position?: number | undefined;
  readonly reason?: FailureReason | undefined;
  /** What the input looks like, if it is not in the expected format. */
  readonly guess?: Guess | undefined;
  readonly suggestedOption?: SuggestedOption | undefined;
  /** For a bug in this library, the exception that revealed it, whose stack names the line. */
  readonly exception?: unknown;
}

const OPTION_ADVICE: Record<SuggestedOption, string> = {
  legacy: 'the legacy option reads it',
  salvage: 'salvage reads both',
  loose: "trailing: 'loose' passes over it",
};

/** Returns `cause` with the input position appended. */
export function withPosition(cause: string, position: number): string {
  return `${cause} (at input byte ${position})`;
}

/** Returns the message for a failure. The commands pass their own `advice`, as their options have other names. */
export function describeFailure({ cause, position, guess, suggestedOption }: Failure, advice = OPTION_ADVICE): string {
  const text =
    cause + (guess ? `; this looks like ${guess.text}` : '') + (suggestedOption ? `; ${advice[suggestedOption]}` : '');
  return position === undefined ? text : withPosition(text, position);
}

/**
 * Returns the failure for an exception from an engine or the codec. Every JavaScript runtime throws a RangeError when
 * it cannot allocate, so that is `Errno.MemError`. A RangeError about bounds, like any other exception, is a bug in
 * this library.
 */
export function failureFromException(error: unknown): Failure {
  const { name, message } = error as Error;
  return name === 'RangeError' && !message.includes('bounds')
    ? { errno: Errno.MemError, cause: `not enough memory: ${message}` }
    : { errno: Errno.LibraryError, cause: `bug in lzlib-ts: ${message}`, exception: error };
}

/** Returns the failure for input that is not in the expected format, with a guess made from its first `bytes`. */
export function foreignInput(cause: string, bytes: Uint8Array): Failure {
  return { errno: Errno.HeaderError, cause, reason: 'foreign input', guess: guessFormat(bytes) };
}
