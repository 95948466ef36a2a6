import { guessMistake } from '../detection/common-mistakes.js';
import { failureOf, type LzipError, errorFromFailure } from '../polling/lzip-error.js';

/** If `error` says that the input is of another format, adds what its `start` looks like. */
export function withGuess(error: LzipError, start: Uint8Array): LzipError {
  const failure = failureOf(error);
  if (failure.reason !== 'foreign input' || failure.guess) return error;
  return errorFromFailure({ ...failure, guess: guessMistake(start) });
}
