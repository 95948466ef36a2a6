import type { Errno } from './errno.js';

/**
 * What an `Encoder` and a `Decoder` share, so that one loop can drive either.
 * No method throws: failure is -1, and `errno()` and `errorMessage()` say why.
 */
export interface Coder {
  /**
   * Copies in `min(size, writeSize())` bytes, and gives that count or -1. It does no coding.
   * `size` defaults to the rest of the buffer, which may be null if `size` is 0.
   */
  write(buffer: Uint8Array | null, offset?: number, size?: number): number;
  /**
   * Does the work, stores up to `size` bytes, and gives their count or -1. 0 does not mean the end.
   * A null buffer discards the bytes. A size of 0 works ahead.
   */
  read(buffer: Uint8Array | null, offset?: number, size?: number): number;
  /** How many bytes `write` would take now, or -1. */
  writeSize(): number;
  /** Says that all input has been written. Gives 0 or -1, and may be repeated. */
  finish(): number;
  /** Lets go of every buffer. Gives 0, or -1 if already closed. Every later call fails. */
  close(): number;
  /** Whether `finish` was called and all output has been read. False after a fatal error. */
  finished(): boolean;
  /** Whether the current member has been read to its end. False after a fatal error. */
  memberFinished(): boolean;
  /** Whether another `read` would give bytes, advance or report an error. False once `read` has given -1. */
  hasWork(): boolean;
  /** The code of the last failure. Success leaves it alone. */
  errno(): Errno;
  /** The cause of the last failure, in words. Empty while `errno()` is `Ok`. */
  errorMessage(): string;
  /** Uncompressed bytes coded so far in the current member. */
  dataPosition(): number;
  /** Compressed bytes produced or consumed so far in the current member. */
  memberPosition(): number;
  /** Input bytes consumed so far, over all members. */
  totalInSize(): number;
  /** Output bytes produced so far, read or not, over all members. */
  totalOutSize(): number;
}
