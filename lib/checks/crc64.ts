// The CRC-64 of .xz (ECMA-182, reflected), computed eight bytes at a time ("slicing by 8").
// Each 64-bit value is held as two int32 halves, since bigint arithmetic would allocate.

const POLYNOMIAL_LOW = 0xd7870f42;
const POLYNOMIAL_HIGH = 0xc96c5795;
const SLICES = 8;

/**
 * Entry `256 * n + byte` of these tables holds the two halves of the contribution to the CRC of a byte that is followed
 * by `n` more bytes. They are filled on first use.
 */
const LOW = new Int32Array(256 * SLICES);
const HIGH = new Int32Array(256 * SLICES);

function fillTables(): void {
  for (let byte = 0; byte < 256; byte++) {
    let low = byte;
    let high = 0;
    for (let slice = 0; slice < SLICES; slice++) {
      for (let bit = 0; bit < 8; bit++) {
        // All ones if the bit that is shifted out is set, and otherwise 0.
        const carry = -(low & 1);
        low = ((low >>> 1) | (high << 31)) ^ (POLYNOMIAL_LOW & carry);
        high = (high >>> 1) ^ (POLYNOMIAL_HIGH & carry);
      }
      LOW[256 * slice + byte] = low;
      HIGH[256 * slice + byte] = high;
    }
  }
}

/** Returns one half of the contribution of eight bytes, which are passed as two little-endian words. */
function fold(table: Int32Array, first: number, second: number): number {
  return (
    table[1792 + (first & 0xff)] ^
    table[1536 + ((first >>> 8) & 0xff)] ^
    table[1280 + ((first >>> 16) & 0xff)] ^
    table[1024 + (first >>> 24)] ^
    table[768 + (second & 0xff)] ^
    table[512 + ((second >>> 8) & 0xff)] ^
    table[256 + ((second >>> 16) & 0xff)] ^
    table[second >>> 24]
  );
}

/**
 * Extends `crc` over `view[start..end)`, in place. `crc` holds the low and high halves of the CRC-64 of the data so
 * far, or zeros for none.
 */
export function updateCrc64(crc: Int32Array, view: DataView, start: number, end: number): void {
  if (LOW[1] === 0) fillTables();
  let low = ~crc[0];
  let high = ~crc[1];
  // `| 0` keeps the indices int32, which spares the JIT its overflow checks.
  let index = start | 0;
  for (const last = (end - SLICES) | 0; index <= last; index = (index + SLICES) | 0) {
    const first = low ^ view.getInt32(index, true);
    const second = high ^ view.getInt32((index + 4) | 0, true);
    low = fold(LOW, first, second);
    high = fold(HIGH, first, second);
  }
  for (; index < end; index++) {
    const byte = (low ^ view.getUint8(index)) & 0xff;
    low = ((low >>> 8) | (high << 24)) ^ LOW[byte];
    high = (high >>> 8) ^ HIGH[byte];
  }
  crc[0] = ~low;
  crc[1] = ~high;
}
