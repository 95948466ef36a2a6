// CRC-32 and CRC-64 by slicing-by-16. The type parameter T is u32 for the former and u64 for the latter. Each table has
// 16 slices of 256 entries, and slice n holds the contribution of a byte that is followed by n more bytes.
import { Address } from '../layout';

const SLICES: usize = 16;

/** Returns the address of an entry in the table for CRCs of the type T. */
function entryAddress<T>(slice: usize, byte: usize): usize {
  return (sizeof<T>() === 4 ? Address.Crc32Table : Address.Crc64Table) + ((slice << 8) + byte) * sizeof<T>();
}

function lookUp<T>(slice: usize, byte: u32): u64 {
  return <u64>load<T>(entryAddress<T>(slice, byte));
}

function addByte<T>(crc: u64, byte: u32): u64 {
  return (crc >> 8) ^ lookUp<T>(0, ((<u32>crc) ^ byte) & 0xff);
}

/** Builds the table. `polynomial` is in reflected form, as in zlib. */
function fillTable<T>(polynomial: u64): void {
  for (let byte: usize = 0; byte < 256; byte++) {
    let value = <u64>byte;
    for (let bit = 0; bit < 8; bit++) value = (value >> 1) ^ (value & 1 ? polynomial : 0);
    store<T>(entryAddress<T>(0, byte), value);
  }
  // Each further entry is the one a slice earlier, extended by a zero byte.
  for (let index: usize = 256; index < 256 * SLICES; index++) {
    store<T>(entryAddress<T>(0, index), addByte<T>(lookUp<T>(0, <u32>index - 256), 0));
  }
}

/** Returns the contribution of the four bytes of a little-endian word that is followed by `slice` more bytes. */
function foldWord<T>(word: u32, slice: usize): u64 {
  const firstPair = lookUp<T>(slice + 3, word & 0xff) ^ lookUp<T>(slice + 2, (word >> 8) & 0xff);
  return firstPair ^ (lookUp<T>(slice + 1, (word >> 16) & 0xff) ^ lookUp<T>(slice, word >> 24));
}

/** Returns `crc` extended over the memory from `start` up to `end`. The caller inverts it before and after. */
function update<T>(crc: u64, start: usize, end: usize, polynomial: u64): u64 {
  // The table is built on first use. A new memory is all zeros, and this entry of a built table is not.
  if (lookUp<T>(0, 1) === 0) fillTable<T>(polynomial);
  for (; start + SLICES <= end; start += SLICES) {
    // The last eight bytes do not depend on the CRC so far, so their lookups go first and need not wait for it.
    const lastHalf = foldWord<T>(load<u32>(start, 8), 4) ^ foldWord<T>(load<u32>(start, 12), 0);
    const crcHigh = sizeof<T>() === 4 ? 0 : <u32>(crc >> 32);
    crc = lastHalf ^ foldWord<T>(load<u32>(start, 4) ^ crcHigh, 8) ^ foldWord<T>(load<u32>(start) ^ (<u32>crc), 12);
  }
  for (; start < end; start++) crc = addByte<T>(crc, load<u8>(start));
  return crc;
}

/** Returns the CRC-32 `crc` extended over the memory from `start` up to `end`. */
export function updateCrc32(crc: u32, start: usize, end: usize): u32 {
  return ~(<u32>update<u32>(~crc, start, end, 0xedb88320));
}

/** Extends the CRC-64 that is stored at `Address.Crc64` over the memory from `start` up to `end`. */
export function updateCrc64(start: usize, end: usize): void {
  const polynomial = ((<u64>0xc96c5795) << 32) | 0xd7870f42;
  store<u64>(Address.Crc64, ~update<u64>(~load<u64>(Address.Crc64), start, end, polynomial));
}
