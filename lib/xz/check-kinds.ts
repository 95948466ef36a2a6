import type { Check } from '../checks/check.js';
import { updateCrc32 } from '../checks/crc32.js';
import { updateCrc64 } from '../checks/crc64.js';
import { Sha256 } from '../checks/sha256.js';
import type { Kernel } from '../codec/kernel.js';

/** The integrity check that follows each block of an xz stream. */
export type CheckName = 'none' | 'crc32' | 'crc64' | 'sha256';

/** Describes one type of integrity check. */
export interface CheckKind {
  readonly name: CheckName;
  /** The check ID in the stream flags. */
  readonly id: number;
  /** The size of the stored check in bytes. */
  readonly size: number;
  /** The check's name in error messages. */
  readonly title: string;
  create(): Check;
}

/**
 * Creates a check whose state is `wordCount` 32-bit words, initially zero. Its digest is those words, little-endian.
 */
function createWordCheck(
  wordCount: number,
  update: (words: Int32Array, ...data: Parameters<Check['update']>) => void,
): Check {
  const words = new Int32Array(wordCount);
  return {
    update: (view, start, end, kernel) => update(words, view, start, end, kernel),
    digest() {
      const bytes = new Uint8Array(4 * wordCount);
      for (let index = 0; index < bytes.length; index++) bytes[index] = words[index >> 2] >> (8 * (index & 3));
      words.fill(0);
      return bytes;
    },
  };
}

function addCrc32(crc: Int32Array, view: DataView, start: number, end: number, kernel?: Kernel | null): void {
  crc[0] = kernel ? kernel.updateCrc32(crc[0], view, start, end) : updateCrc32(crc[0], view, start, end);
}

function addCrc64(crc: Int32Array, view: DataView, start: number, end: number, kernel?: Kernel | null): void {
  if (kernel) kernel.updateCrc64(crc, view, start, end);
  else updateCrc64(crc, view, start, end);
}

export const CHECKS: Readonly<Record<CheckName, CheckKind>> = {
  none: { name: 'none', id: 0, size: 0, title: 'none', create: () => createWordCheck(0, () => {}) },
  crc32: { name: 'crc32', id: 1, size: 4, title: 'CRC-32', create: () => createWordCheck(1, addCrc32) },
  crc64: { name: 'crc64', id: 4, size: 8, title: 'CRC-64', create: () => createWordCheck(2, addCrc64) },
  sha256: { name: 'sha256', id: 10, size: 32, title: 'SHA-256', create: () => new Sha256() },
};
