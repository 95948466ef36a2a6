import { type Guess, guessFormat } from '../detection/magic-numbers.js';
import { Errno } from './errno.js';

/** The causes that some layer acts on. */
export type Reason = 'foreign input' | 'dictionary limit' | 'stream in trailing data';

/** An option that would let the input pass. */
export type Remedy = 'legacy' | 'loose';

/** What went wrong, as plain data. Layers add to it, and only `describeFailure` makes a message of it. */
export interface Failure {
  readonly errno: Errno;
  /** For people. No code looks into it. */
  readonly cause: string;
  /** The input byte at which it was found. */
  readonly position?: number | undefined;
  readonly reason?: Reason | undefined;
  /** What the input looks like, where it is not of the expected format. */
  readonly guess?: Guess | undefined;
  readonly remedy?: Remedy | undefined;
}

const OPTION_ADVICE: Record<Remedy, string> = {
  legacy: 'the legacy option reads it',
  loose: "trailing: 'loose' passes over it",
};

/** Adds the place to a cause. */
export function withPosition(cause: string, position: number): string {
  return `${cause} (at input byte ${position})`;
}

/** A failure in words. A command has its own `advice`, since its options have other names. */
export function describeFailure({ cause, position, guess, remedy }: Failure, advice = OPTION_ADVICE): string {
  const text = cause + (guess ? `; this looks like ${guess.text}` : '') + (remedy ? `; ${advice[remedy]}` : '');
  return position === undefined ? text : withPosition(text, position);
}

/** Every JavaScript engine throws a RangeError when it cannot allocate. One about bounds, like all else, is our bug. */
export function failureFromException(error: unknown): Failure {
  const { name, message } = error as Error;
  return name === 'RangeError' && !message.includes('bounds')
    ? { errno: Errno.MemError, cause: `not enough memory: ${message}` }
    : { errno: Errno.LibraryError, cause: `bug in lzlib-ts: ${message}` };
}

/** The failure for input that begins with `bytes`, and is not of the expected format. */
export function foreignInput(cause: string, bytes: Uint8Array): Failure {
  return { errno: Errno.HeaderError, cause, reason: 'foreign input', guess: guessFormat(bytes) };
}
