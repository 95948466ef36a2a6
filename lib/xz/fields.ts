// The kinds of field that xz's headers and index are made of.
import { updateCrc32 } from '../checks/crc32.js';

/** A variable-length integer has 7 bits a byte, lowest first, and the top bit set on all bytes but the last. */
export const MAX_VARINT_SIZE = 9;
export const CRC_SIZE = 4;

/** The bytes of a variable-length integer. */
export function encodeVarint(value: number): number[] {
  const bytes = [];
  for (; value >= 0x80; value = Math.floor(value / 0x80)) bytes.push(0x80 | (value & 0x7f));
  bytes.push(value);
  return bytes;
}

/** Reads fields in order. After a bad one, `problem` says what was wrong, and further values mean nothing. */
export class FieldReader {
  problem = '';

  constructor(
    private readonly bytes: Uint8Array,
    public position: number,
  ) {}

  /** Rounds values over 2^53, which no real size can then equal. */
  integer(): number {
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

  take(size: number): Uint8Array {
    return this.bytes.subarray(this.advance(size), this.position);
  }

  private advance(size: number): number {
    const start = this.position;
    this.position += size;
    if (this.position > this.bytes.length) this.problem ||= 'its fields do not fit its size';
    return start;
  }
}

/** How many zeros bring `size` to a multiple of four. */
export function paddingSize(size: number): number {
  return -size & 3;
}

export function isZero(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === 0);
}

/** Whether `bytes` has all of `expected` at `start`. */
export function bytesMatch(bytes: Uint8Array, expected: ArrayLike<number>, start = 0): boolean {
  for (let index = 0; index < expected.length; index++) if (bytes[start + index] !== expected[index]) return false;
  return true;
}

export function readUint32(bytes: Uint8Array, start: number): number {
  return (bytes[start] | (bytes[start + 1] << 8) | (bytes[start + 2] << 16) | (bytes[start + 3] << 24)) >>> 0;
}

export function uint32Bytes(value: number): number[] {
  return [value & 0xff, (value >>> 8) & 0xff, (value >>> 16) & 0xff, value >>> 24];
}

/** The unsigned CRC-32 of `bytes`, after data whose CRC-32 is `crc`. */
export function crc32Of(bytes: Uint8Array, crc = 0): number {
  return updateCrc32(crc | 0, new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length) >>> 0;
}

/** The stored form of the CRC-32 of `bytes`. */
export function crcBytes(bytes: number[]): number[] {
  return uint32Bytes(crc32Of(Uint8Array.from(bytes)));
}

export function hexByte(value: number): string {
  return value.toString(16).toUpperCase().padStart(2, '0');
}
