import { errorFromFailure, type LzipError } from '../polling/lzip-error.js';
import { type OutputLimit, outputLimitFailure } from '../polling/output-limit.js';

/** The limits on what a decoder accepts from its peer. */
export interface MessageLimits {
  /** The options of these names. A frame may reach back no further than either. */
  readonly dictionarySize: number;
  readonly maxDictionarySize: number;
  readonly messageLimit: OutputLimit;
}

/** Returns the error for a frame whose message exceeds the limit. */
export function messageLimitError({ messageLimit }: MessageLimits, position: number): LzipError {
  return errorFromFailure({ ...outputLimitFailure(messageLimit, 'message'), position });
}
