import { Errno } from '../polling/errno.js';
import { errorAt, type LzipError } from '../polling/lzip-error.js';

/** The most that a decoder accepts from its peer. */
export interface MessageLimits {
  readonly dictionarySize: number;
  readonly maxMessageSize: number;
}

/** The error for passing `maxMessageSize`. */
export function messageLimitError({ maxMessageSize }: MessageLimits, position: number): LzipError {
  return errorAt(`the message is larger than maxMessageSize, ${maxMessageSize}`, Errno.MemError, position);
}
