// Both CRCs, 16 bytes a step. In a table, slice n holds the effect of a byte that has n more bytes after it.
import { Address } from '../layout';

const SLICES: usize = 16;

/** An entry of the table for CRCs of the type T. */
function entry<T>(slice: usize, byte: usize): usize {
  return (sizeof<T>() === 4 ? Address.Crc32Table : Address.Crc64Table) + ((slice << 8) + byte) * sizeof<T>();
}

function effect<T>(slice: usize, byte: u32): u64 {
  return <u64>load<T>(entry<T>(slice, byte));
}

function addByte<T>(crc: u64, byte: u32): u64 {
  return (crc >> 8) ^ effect<T>(0, ((<u32>crc) ^ byte) & 0xff);
}

function fillTable<T>(polynomial: u64): void {
  for (let byte: usize = 0; byte < 256; byte++) {
    let value = <u64>byte;
    for (let bit = 0; bit < 8; bit++) value = (value >> 1) ^ (value & 1 ? polynomial : 0);
    store<T>(entry<T>(0, byte), value);
  }
  for (let index: usize = 256; index < 256 * SLICES; index++) {
    store<T>(entry<T>(0, index), addByte<T>(effect<T>(0, <u32>index - 256), 0));
  }
}

/** The effect of four bytes, of which the last is in `slice`. */
function foldWord<T>(word: u32, slice: usize): u64 {
  const first = effect<T>(slice + 3, word & 0xff) ^ effect<T>(slice + 2, (word >> 8) & 0xff);
  return first ^ (effect<T>(slice + 1, (word >> 16) & 0xff) ^ effect<T>(slice, word >> 24));
}

function update<T>(crc: u64, start: usize, end: usize, polynomial: u64): u64 {
  if (effect<T>(0, 1) === 0) fillTable<T>(polynomial);
  for (; start + SLICES <= end; start += SLICES) {
    // What does not depend on the CRC so far goes first.
    const later = foldWord<T>(load<u32>(start, 8), 4) ^ foldWord<T>(load<u32>(start, 12), 0);
    const high = sizeof<T>() === 4 ? 0 : <u32>(crc >> 32);
    crc = later ^ foldWord<T>(load<u32>(start, 4) ^ high, 8) ^ foldWord<T>(load<u32>(start) ^ (<u32>crc), 12);
  }
  for (; start < end; start++) crc = addByte<T>(crc, load<u8>(start));
  return crc;
}

/** Extends `crc` over the memory from `start` up to `end`. */
export function updateCrc32(crc: u32, start: usize, end: usize): u32 {
  return ~(<u32>update<u32>(~crc, start, end, 0xedb88320));
}

/** The same, for the CRC at `Address.Crc64`. */
export function updateCrc64(start: usize, end: usize): void {
  const polynomial = ((<u64>0xc96c5795) << 32) | 0xd7870f42;
  store<u64>(Address.Crc64, ~update<u64>(~load<u64>(Address.Crc64), start, end, polynomial));
}
