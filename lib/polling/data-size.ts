// The option `size`, with which a caller states how much data there is.
import { checkInteger } from './arguments.js';
import { Errno } from './errno.js';
import type { Failure } from './failure.js';

/** The option that declares the size of the data. Every format's encoder accepts it. */
export interface SizeOptions {
  /**
   * The exact size of all the data, in bytes. Writing more, or finishing with less, is a fatal `Errno.BadArgument`.
   * With it, LZMA data has no end marker, and an .lzma header holds the size. The output of the other formats does not
   * change.
   */
  size?: number | bigint | undefined;
}

/** Returns the option `size` as a number, Infinity if it is not set, or an error message if it is invalid. */
export function resolveDataSize(size: number | bigint | undefined, max = Number.MAX_SAFE_INTEGER): number | string {
  if (size == null) return Infinity;
  const dataSize = typeof size === 'bigint' ? Number(size) : size;
  return checkInteger('size', dataSize, 0, max) ?? dataSize;
}

/**
 * Returns a failure if `count` bytes of input contradict the stated size, and otherwise null. `isComplete` means that
 * no more input will come.
 */
export function checkDataSize(statedSize: number, count: number, isComplete: boolean): Failure | null {
  if (statedSize === Infinity || (isComplete ? count === statedSize : count <= statedSize)) return null;
  const cause = `size is ${statedSize}, but the data has ${count > statedSize ? 'at least' : 'only'} ${count} bytes`;
  return { errno: Errno.BadArgument, cause };
}
