import { Errno } from '../../polling/errno.js';
import type { LzipError } from '../../polling/lzip-error.js';
import { type CommandError, fromLzipError } from '../failure.js';

function adviceFor({ errno, message, position }: LzipError, isLzip: boolean): string {
  const [, format] = (position === 0 && /looks like \.?(lzip|xz|lzma) data \(/.exec(message)) || [];
  if (format) return `\nTry 'lzip-ts --format=${format}'.`;
  const isDamage =
    isLzip && (errno === Errno.DataError || errno === Errno.UnexpectedEof) && !message.includes('legacy');
  if (!isDamage && !message.includes('lzip data behind')) return '';
  return "\n'lziprecover-ts' may be able to mend the file, or to save its data.";
}

/** A failure on the input that `label` names, with what to try next. */
export function withAdvice(label: string, error: LzipError, isLzip: boolean): CommandError {
  const failure = fromLzipError(label, error);
  failure.message += adviceFor(error, isLzip);
  return failure;
}
