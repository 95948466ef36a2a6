import { Errno } from '../../polling/errno.js';
import { failureOf, type LzipError } from '../../polling/lzip-error.js';
import { type CommandError, fromLzipError } from '../errors.js';

/** Returns a line that suggests another `--format` or `lziprecover-ts`, or an empty string if neither would help. */
function adviceFor(error: LzipError, isLzip: boolean): string {
  const { errno, reason, guess, suggestedOption } = failureOf(error);
  const format = reason === 'foreign input' ? guess?.format : undefined;
  if (format && !guess?.hasLeadingBytes) return `\nTry 'lzip-ts --format=${format}'.`;
  if (suggestedOption === 'legacy' || suggestedOption === 'salvage') return '';
  // An error at the very start, as in an empty file, leaves nothing to recover.
  const isDamage = isLzip && error.position > 0 && (errno === Errno.DataError || errno === Errno.UnexpectedEof);
  if (!isDamage && format !== 'lzip') return '';
  return "\n'lziprecover-ts' may be able to mend the file, or to save its data.";
}

/**
 * Converts a coder's error on the input named `label` to a CommandError, with advice on what to try next. `isLzip` says
 * whether the input was being read as lzip data.
 */
export function withAdvice(label: string, error: LzipError, isLzip: boolean): CommandError {
  const commandError = fromLzipError(label, error);
  commandError.message += adviceFor(error, isLzip);
  return commandError;
}
