// The CRC-32 of lzip, .xz and gzip, computed eight bytes at a time ("slicing by 8").

const POLYNOMIAL = 0xedb88320;
const SLICES = 8;

/** `TABLE[256 * n + byte]` is the contribution to the CRC of a byte that is followed by `n` more bytes. */
const TABLE = new Int32Array(256 * SLICES);
for (let index = 0; index < 256; index++) {
  let value = index;
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? POLYNOMIAL : 0);
  TABLE[index] = value;
}
for (let index = 256; index < TABLE.length; index++) {
  TABLE[index] = (TABLE[index - 256] >>> 8) ^ TABLE[TABLE[index - 256] & 0xff];
}

/** Returns the contribution of a little-endian word. `tableStart` is 256 times the number of bytes after it. */
function foldWord(word: number, tableStart: number): number {
  return (
    TABLE[tableStart + 768 + (word & 0xff)] ^
    TABLE[tableStart + 512 + ((word >>> 8) & 0xff)] ^
    TABLE[tableStart + 256 + ((word >>> 16) & 0xff)] ^
    TABLE[tableStart + (word >>> 24)]
  );
}

/**
 * Returns `crc`, the CRC-32 of the data so far (0 for none), extended over `view[start..end)`. Both CRCs are signed
 * int32 values.
 */
export function updateCrc32(crc: number, view: DataView, start: number, end: number): number {
  let value = ~crc;
  let index = start;
  for (; index + SLICES <= end; index += SLICES) {
    value = foldWord(value ^ view.getInt32(index, true), 1024) ^ foldWord(view.getInt32(index + 4, true), 0);
  }
  for (; index < end; index++) value = (value >>> 8) ^ TABLE[(value ^ view.getUint8(index)) & 0xff];
  return ~value;
}
