import type { LzmaDecoder } from '../codec/decode/index.js';
import { updateCrc32 } from './crc32.js';

/** Returns `crc` extended over the bytes that a decoder has written to its window from index `start` on. */
export function updateCrc32From(crc: number, { kernel, window }: LzmaDecoder, start: number): number {
  return kernel
    ? kernel.updateCrc32(crc, window.bytes, start, window.position)
    : updateCrc32(crc, window.view, start, window.position);
}
