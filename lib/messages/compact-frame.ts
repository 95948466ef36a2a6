// A compact frame holds the message's length, its CRC-32 if `checksum` is on, and one run of the range coder. A
// stored frame has a length of 0, and the message itself in place of the run.
// The format is specified in docs/message-formats.md, and must never change.

/** The sizes of a frame's parts. */
export const enum Frame {
  /** Each byte holds seven bits, so eight are enough for any length under 2^53. */
  MaxLengthBytes = 8,
  ChecksumSize = 4,
  /** The range decoder reads this many zeros past the end of a frame, or one fewer. They are not stored. */
  ImpliedZeros = 4,
}

/** A size limit for `LzmaEncoder.startRun` that no run comes near. */
export const UNLIMITED_RUN = 2 ** 50;

/**
 * A length is stored seven bits per byte, lowest first, with the top bit set in every byte but the last. It may exceed
 * 32 bits, so the code multiplies and divides by this base instead of shifting.
 */
const BASE = 0x80;

/** The results of `readLength` that are not a length. */
export const enum NoLength {
  NeedsInput = -1,
  /** It has too many bytes, or more than it needs. */
  Corrupt = -2,
}

/** Returns the number of bytes that `writeLength` stores for `length`. */
export function lengthSize(length: number): number {
  let size = 1;
  for (let limit = BASE; length >= limit; limit *= BASE) size++;
  return size;
}

/** Stores `length` as a variable-length integer at `bytes[start]`, and returns the index after it. */
export function writeLength(bytes: Uint8Array, start: number, length: number): number {
  for (; length >= BASE; length = Math.floor(length / BASE)) bytes[start++] = BASE | length;
  bytes[start] = length;
  return start + 1;
}

/** Returns the length of up to `maxSize` bytes at the start of `bytes[start..end)`, or else a negative `NoLength`. */
export function readLength(bytes: Uint8Array, start: number, end: number, maxSize: number): number {
  let length = 0;
  for (let count = 0, weight = 1; count < maxSize; count++, weight *= BASE) {
    if (start + count === end) return NoLength.NeedsInput;
    const byte = bytes[start + count];
    length += (byte % BASE) * weight;
    if (byte < BASE) return byte > 0 || count === 0 ? length : NoLength.Corrupt;
  }
  return NoLength.Corrupt;
}
