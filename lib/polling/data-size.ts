// The option `size`, with which a caller states how much data there is.
import { checkInteger } from './arguments.js';
import { Errno } from './errno.js';
import type { Failure } from './failure.js';

/** The option that every format's encoder takes. */
export interface SizeOptions {
  /**
   * The exact size of all the data. To write more, or to finish with less, is a fatal `Errno.BadArgument`.
   * LZMA then has no end marker, and an .lzma header holds the size. The other formats' bytes stay the same.
   */
  size?: number | bigint | undefined;
}

/** Returns the option as a number, which is Infinity if it is not given, or what is wrong with it. */
export function resolveDataSize(size: number | bigint | undefined, max = Number.MAX_SAFE_INTEGER): number | string {
  if (size === undefined) return Infinity;
  const dataSize = typeof size === 'bigint' ? Number(size) : size;
  return checkInteger('size', dataSize, 0, max) ?? dataSize;
}

/** Returns the failure if `count` bytes of input contradict the stated size. `isAll` says that no more will come. */
export function checkDataSize(statedSize: number, count: number, isAll: boolean): Failure | null {
  if (statedSize === Infinity || (isAll ? count === statedSize : count <= statedSize)) return null;
  const cause = `size is ${statedSize}, but the data has ${count > statedSize ? 'at least' : 'only'} ${count} bytes`;
  return { errno: Errno.BadArgument, cause };
}
