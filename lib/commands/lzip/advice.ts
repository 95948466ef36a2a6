import { Errno } from '../../polling/errno.js';
import { failureOf, type LzipError } from '../../polling/lzip-error.js';
import { type CommandError, fromLzipError } from '../errors.js';

function adviceFor(error: LzipError, isLzip: boolean): string {
  const { errno, reason, guess, remedy } = failureOf(error);
  const format = reason === 'foreign input' ? guess?.format : undefined;
  if (format && !guess?.hasLeadingBytes) return `\nTry 'lzip-ts --format=${format}'.`;
  const isDamage = isLzip && (errno === Errno.DataError || errno === Errno.UnexpectedEof) && remedy !== 'legacy';
  if (!isDamage && format !== 'lzip') return '';
  return "\n'lziprecover-ts' may be able to mend the file, or to save its data.";
}

/** A failure on the input that `label` names, with what to try next. */
export function withAdvice(label: string, error: LzipError, isLzip: boolean): CommandError {
  const failure = fromLzipError(label, error);
  failure.message += adviceFor(error, isLzip);
  return failure;
}
