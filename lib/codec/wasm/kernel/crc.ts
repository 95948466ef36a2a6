// CRC-32 and CRC-64 by slicing-by-16. Each table has 16 slices of 256 entries, and slice n holds the contribution of a
// byte that is followed by n more bytes. The tables are filled on first use, which keeps them out of the module's file.
import { low32 } from '../../intrinsics.js';

const SLICES = 16;
/** The polynomials are in reflected form, as in zlib. */
const POLYNOMIAL_32 = 0xedb88320n;
const POLYNOMIAL_64 = 0xc96c5795d7870f42n;
const ALL_ONES = 0xffffffffffffffffn;

/** These are views and not arrays, because an offset in bytes takes one instruction to compute, and an index two. */
const TABLE_32 = new DataView(new ArrayBuffer(4 * 256 * SLICES));
const TABLE_64 = new DataView(new ArrayBuffer(8 * 256 * SLICES));

/** The running CRC-64, as two int32 halves. It is passed through memory because a number cannot hold it. */
export const crc64 = new Int32Array(2);
const wholeCrc64 = new BigUint64Array(crc64.buffer);

/** @noinline */
function fillTables(is64: boolean): void {
  const polynomial = is64 ? POLYNOMIAL_64 : POLYNOMIAL_32;
  for (let byte = 0; byte < 256; byte++) {
    let value = BigInt(byte);
    for (let slice = 0; slice < SLICES; slice++) {
      for (let bit = 0; bit < 8; bit++) value = (value >> 1n) ^ (polynomial * (value & 1n));
      if (is64) TABLE_64.setBigUint64(8 * (256 * slice + byte), value, true);
      else TABLE_32.setInt32(4 * (256 * slice + byte), low32(value), true);
    }
  }
}

/** Returns the contribution of the low byte of `word`, when `slice` more bytes follow it. */
function lookUp32(slice: number, word: number): number {
  return TABLE_32.getInt32(4 * (word & 0xff) + 4 * 256 * slice, true);
}

function lookUp64(slice: number, word: number): bigint {
  return TABLE_64.getBigUint64(8 * (word & 0xff) + 8 * 256 * slice, true);
}

/** Returns the contribution of the four bytes of a little-endian word that is followed by `slice` more bytes. */
function foldWord32(word: number, slice: number): number {
  const firstPair = lookUp32(slice + 3, word) ^ lookUp32(slice + 2, word >> 8);
  return firstPair ^ (lookUp32(slice + 1, word >> 16) ^ lookUp32(slice, word >>> 24));
}

function foldWord64(word: number, slice: number): bigint {
  const firstPair = lookUp64(slice + 3, word) ^ lookUp64(slice + 2, word >> 8);
  return firstPair ^ (lookUp64(slice + 1, word >> 16) ^ lookUp64(slice, word >>> 24));
}

/** Returns the CRC-32 `crc` extended over `view[start..end)`. */
export function updateCrc32(crc: number, view: DataView, start: number, end: number): number {
  if (lookUp32(0, 1) === 0) fillTables(false);
  let value = ~crc;
  for (; start + SLICES <= end; start += SLICES) {
    // The later bytes do not depend on the CRC so far, so their lookups go first and need not wait for it.
    let later = foldWord32(view.getInt32(start + 8, true), 4) ^ foldWord32(view.getInt32(start + 12, true), 0);
    later ^= foldWord32(view.getInt32(start + 4, true), 8);
    value = later ^ foldWord32(view.getInt32(start, true) ^ value, 12);
  }
  for (; start < end; start++) value = (value >>> 8) ^ lookUp32(0, value ^ view.getUint8(start));
  return ~value;
}

/** Extends `crc64` over `view[start..end)`. */
export function updateCrc64(view: DataView, start: number, end: number): void {
  if (lookUp64(0, 1) === 0n) fillTables(true);
  let value = wholeCrc64[0] ^ ALL_ONES;
  for (; start + SLICES <= end; start += SLICES) {
    const later = foldWord64(view.getInt32(start + 8, true), 4) ^ foldWord64(view.getInt32(start + 12, true), 0);
    const first = view.getBigUint64(start, true) ^ value;
    value = later ^ foldWord64(low32(first >> 32n), 8) ^ foldWord64(low32(first), 12);
  }
  for (; start < end; start++) value = (value >> 8n) ^ lookUp64(0, low32(value) ^ view.getUint8(start));
  wholeCrc64[0] = value ^ ALL_ONES;
}
