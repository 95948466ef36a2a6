import { Errno } from '../polling/errno.js';
import { errorAt, type LzipError } from '../polling/lzip-error.js';

/** The limits on what a decoder accepts from its peer. */
export interface MessageLimits {
  readonly dictionarySize: number;
  readonly maxMessageSize: number;
}

/** Returns the error for a message that exceeds `maxMessageSize`. */
export function messageLimitError({ maxMessageSize }: MessageLimits, position: number): LzipError {
  return errorAt(`the message is larger than maxMessageSize, ${maxMessageSize}`, Errno.MemError, position);
}
