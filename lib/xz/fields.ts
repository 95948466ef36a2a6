// Reads and writes the basic fields of .xz headers and indexes: varints, 32-bit integers, padding and CRCs.
import { updateCrc32 } from '../checks/crc32.js';

/**
 * The most bytes in a varint (variable-length integer). A varint stores 7 bits in each byte, least significant first,
 * and sets the top bit of every byte but the last.
 */
export const MAX_VARINT_SIZE = 9;
export const CRC_SIZE = 4;
/** The size of every part of a stream, and of stream padding, is a multiple of this. */
export const WORD_SIZE = 4;

/** Returns `value` as a varint. It divides instead of shifting, since a value can exceed 32 bits. */
export function encodeVarint(value: number): number[] {
  const bytes = [];
  for (; value >= 0x80; value = Math.floor(value / 0x80)) bytes.push(0x80 | (value & 0x7f));
  bytes.push(value);
  return bytes;
}

/**
 * Reads consecutive fields. After an invalid one, `problem` holds the error message, and later values are meaningless.
 */
export class FieldReader {
  problem = '';

  constructor(
    private readonly bytes: Uint8Array,
    public position: number,
  ) {}

  /** Reads a varint. A value over 2^53 is rounded, which is harmless because it cannot equal any real size. */
  readVarint(): number {
    let value = 0;
    for (let count = 0; count < MAX_VARINT_SIZE; count++) {
      const byte = this.bytes[this.advance(1)] ?? 0;
      value += (byte & 0x7f) * 2 ** (7 * count);
      if (byte === 0 && count > 0) this.problem ||= 'an integer is not in its shortest form';
      if (byte < 0x80) return value;
    }
    this.problem ||= `an integer is longer than ${MAX_VARINT_SIZE} bytes`;
    return 0;
  }

  readBytes(size: number): Uint8Array {
    return this.bytes.subarray(this.advance(size), this.position);
  }

  /** Moves past `size` bytes, and returns the position at which they start. */
  private advance(size: number): number {
    const start = this.position;
    this.position += size;
    if (this.position > this.bytes.length) this.problem ||= 'its fields do not fit its size';
    return start;
  }
}

/** Returns how many bytes of padding bring `size` up to a multiple of four. */
export function paddingSize(size: number): number {
  return -size & 3;
}

export function isZero(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === 0);
}

/** Returns whether `bytes` contains all of `expected` at index `start`. */
export function bytesMatch(bytes: Uint8Array, expected: ArrayLike<number>, start = 0): boolean {
  for (let index = 0; index < expected.length; index++) if (bytes[start + index] !== expected[index]) return false;
  return true;
}

/** Reads a little-endian unsigned 32-bit integer. */
export function readUint32(bytes: Uint8Array, start: number): number {
  return (bytes[start] | (bytes[start + 1] << 8) | (bytes[start + 2] << 16) | (bytes[start + 3] << 24)) >>> 0;
}

/** Returns `value` as four little-endian bytes. */
export function encodeUint32(value: number): number[] {
  return [value & 0xff, (value >>> 8) & 0xff, (value >>> 16) & 0xff, value >>> 24];
}

/** Returns the unsigned CRC-32 of `bytes`. To continue a checksum, pass the CRC-32 of the earlier data as `crc`. */
export function crc32Of(bytes: Uint8Array, crc = 0): number {
  return updateCrc32(crc | 0, new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length) >>> 0;
}

/** Returns whether `bytes` ends with the CRC-32 of its other bytes. `crc` is that of any earlier data. */
export function endsWithCrc(bytes: Uint8Array, crc = 0): boolean {
  return crc32Of(bytes.subarray(0, -CRC_SIZE), crc) === readUint32(bytes, bytes.length - CRC_SIZE);
}

/** Returns the CRC-32 of `bytes` as it is stored: four little-endian bytes. */
export function encodeCrc32Of(bytes: number[]): number[] {
  return encodeUint32(crc32Of(Uint8Array.from(bytes)));
}

export function hexByte(value: number): string {
  return value.toString(16).toUpperCase().padStart(2, '0');
}
