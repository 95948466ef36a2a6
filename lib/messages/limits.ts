import { Errno } from '../polling/errno.js';
import { errorAt, type LzipError } from '../polling/lzip-error.js';

/** The limits on what a decoder accepts from its peer. */
export interface MessageLimits {
  readonly dictionarySize: number;
  readonly maxMessageSize: number;
}

/** Returns the error message for a message that exceeds `maxMessageSize`. */
export function messageLimitCause(maxMessageSize: number): string {
  return `the message is larger than maxMessageSize, ${maxMessageSize}`;
}

/** Returns the error for a frame whose message exceeds `maxMessageSize`. */
export function messageLimitError({ maxMessageSize }: MessageLimits, position: number): LzipError {
  return errorAt(messageLimitCause(maxMessageSize), Errno.MemError, position);
}
