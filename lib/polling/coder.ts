import type { Errno } from './errno.js';

/**
 * The methods that an `Encoder` and a `Decoder` share, so that one loop can drive either. No method throws: a call that
 * fails returns -1, and `errno()` and `errorMessage()` say why.
 *
 * A member is a self-contained part of the compressed data, with its own header and checksum, as in gzip.
 */
export interface Coder {
  /**
   * Copies input into the coder. It does no coding, and may accept only a part: `read`, and then write the rest.
   * @param buffer - The input. You may reuse it as soon as the call returns. It may be null if `size` is 0.
   * @param offset - Where in `buffer` to start, 0 by default. **This is not a size**, which is what C passes here.
   * @param size - The most bytes to copy. It defaults to the rest of the buffer.
   * @returns The number of bytes accepted, which is `min(size, writeSize())`, or -1 on failure.
   */
  write(buffer: Uint8Array | null, offset?: number, size?: number): number;
  /**
   * Codes the input that has been written, and copies output to `buffer`.
   * @param buffer - Where to store the output, or null to discard it.
   * @param offset - Where in `buffer` to start, 0 by default. **This is not a size**, which is what C passes here.
   * @param size - The most bytes to store. It defaults to the rest of the buffer. With 0, the coder works ahead and
   * keeps the output for a later call.
   * @returns The number of bytes stored, or -1 on failure. 0 does not mean the end: only `finished()` does.
   */
  read(buffer: Uint8Array | null, offset?: number, size?: number): number;
  /** @returns How many bytes `write` would accept, or -1 on failure. */
  writeSize(): number;
  /**
   * Signals that all input has been written. Go on reading until `finished()` is true. It may be called more than once.
   * @returns 0, or -1 on failure.
   */
  finish(): number;
  /**
   * Frees every buffer, after which every call fails. A coder that is never closed is simply garbage collected.
   * @returns 0, or -1 if the coder was already closed.
   */
  close(): number;
  /** @returns Whether the input has ended and all output has been read. It is false after a fatal error. */
  finished(): boolean;
  /** @returns Whether the current member has been read to its end. It is false after a fatal error. */
  memberFinished(): boolean;
  /**
   * @returns Whether another `read` would return bytes, make progress or report an error. It is false once `read` has
   * returned -1.
   */
  hasWork(): boolean;
  /** @returns The code of the last failure. A successful call does not clear it. */
  errno(): Errno;
  /** @returns The cause of the last failure in words, or an empty string while `errno()` is `Errno.Ok`. */
  errorMessage(): string;
  /** @returns The number of uncompressed bytes coded so far in the current member. */
  dataPosition(): number;
  /** @returns The number of compressed bytes produced or consumed so far in the current member. */
  memberPosition(): number;
  /** @returns The number of input bytes consumed so far, over all members. */
  totalInSize(): number;
  /** @returns The number of output bytes produced so far, whether or not they have been read, over all members. */
  totalOutSize(): number;
}
