// Little-endian 64-bit fields, without BigInt, which some hosts lack.

const WORD = 2 ** 32;

/** Stores an integer from 0 to 2^53, or -1, which sets all 64 bits. */
export function setUint64(view: DataView, index: number, value: number): void {
  view.setUint32(index, value, true);
  view.setUint32(index + 4, Math.floor(value / WORD), true);
}

/** Returns the field's value. A value over 2^53 is rounded, but still cannot equal any real size. */
export function getUint64(view: DataView, index: number): number {
  return view.getUint32(index + 4, true) * WORD + view.getUint32(index, true);
}
