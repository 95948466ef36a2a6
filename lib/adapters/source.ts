import { describe } from '../polling/arguments.js';
import { type Bytes, isAnyBytes, toBytes } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import type { Slices } from '../lzip/member-index.js';
import { errorAt } from '../polling/lzip-error.js';

/** Compressed data that can be read in any order, such as an open file. */
export interface RandomAccessSource {
  /** The size in bytes. */
  readonly size: number;
  /** Stores the bytes from `position` on in `buffer`, and gives their count. It need not fill the buffer. */
  read(buffer: Uint8Array, position: number): number;
}

/** One way to read either kind of source. Throws a TypeError for anything else. */
export function toSlices(source: Bytes | RandomAccessSource): Slices {
  if (isAnyBytes(source)) {
    const bytes = toBytes(source);
    return { size: bytes.length, slice: (start, end) => bytes.subarray(start, end) };
  }
  if (typeof source?.read !== 'function' || !Number.isSafeInteger(source.size) || source.size < 0) {
    throw new TypeError(`source must be bytes, or have a size and a read method, not ${describe(source)}`);
  }
  const { size } = source;
  return { size, slice: (start, end) => readFully(source, start, Math.min(end, size)) };
}

function readFully(source: RandomAccessSource, start: number, end: number): Uint8Array {
  const bytes = new Uint8Array(end - start);
  for (let filled = 0; filled < bytes.length;) {
    const count = source.read(bytes.subarray(filled), start + filled);
    if (!Number.isInteger(count) || count < 0 || count > bytes.length - filled) {
      throw new TypeError(`source.read must give the count of bytes that it stored, not ${describe(count)}`);
    }
    if (count === 0) throw errorAt('the source ends before its stated size', Errno.UnexpectedEof, start + filled);
    filled += count;
  }
  return bytes;
}
