import { guessMistake } from '../detection/common-mistakes.js';
import { failureOf, type LzipError, errorFromFailure } from '../polling/lzip-error.js';

/**
 * If `error` says that the input is not in the expected format, returns a copy with a guess at what the input is, based
 * on its first bytes, `start`. Otherwise returns `error` itself.
 */
export function addFormatGuess(error: LzipError, start: Uint8Array): LzipError {
  const failure = failureOf(error);
  if (failure.reason !== 'foreign input' || failure.guess) return error;
  return errorFromFailure({ ...failure, guess: guessMistake(start) });
}
