import type { Errno } from './errno.js';

/**
 * The methods that an `Encoder` and a `Decoder` share, so that one loop can drive either. No method throws: a call that
 * fails returns -1, and `errno()` and `errorMessage()` say why.
 */
export interface Coder {
  /**
   * Copies `min(size, writeSize())` bytes into the coder, and returns that count, or -1 on failure. It does no coding.
   * `size` defaults to the rest of the buffer. The buffer may be null if `size` is 0.
   */
  write(buffer: Uint8Array | null, offset?: number, size?: number): number;
  /**
   * Codes the buffered input, stores up to `size` bytes of output, and returns their count, or -1 on failure. A result
   * of 0 does not mean the end: only `finished()` does. A null buffer discards the output. A size of 0 codes ahead, and
   * keeps the output for a later call.
   */
  read(buffer: Uint8Array | null, offset?: number, size?: number): number;
  /** Returns how many bytes `write` would accept, or -1 on failure. */
  writeSize(): number;
  /** Signals that all input has been written. Returns 0, or -1 on failure. It may be called more than once. */
  finish(): number;
  /** Releases every buffer. Returns 0, or -1 if the coder was already closed. Every later call fails. */
  close(): number;
  /** Returns whether `finish` has been called and all output has been read. Returns false after a fatal error. */
  finished(): boolean;
  /** Returns whether the current member has been read to its end. Returns false after a fatal error. */
  memberFinished(): boolean;
  /**
   * Returns whether another `read` would return bytes, make progress or report an error. Returns false once `read` has
   * returned -1.
   */
  hasWork(): boolean;
  /** Returns the code of the last failure. A successful call does not clear it. */
  errno(): Errno;
  /** Returns the cause of the last failure in words, or an empty string while `errno()` is `Errno.Ok`. */
  errorMessage(): string;
  /** Returns the number of uncompressed bytes coded so far in the current member. */
  dataPosition(): number;
  /** Returns the number of compressed bytes produced or consumed so far in the current member. */
  memberPosition(): number;
  /** Returns the number of input bytes consumed so far, over all members. */
  totalInSize(): number;
  /** Returns the number of output bytes produced so far, whether or not they have been read, over all members. */
  totalOutSize(): number;
}
