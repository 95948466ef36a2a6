import type { LzmaDecoder } from '../codec/decode/index.js';
import { updateCrc32 } from './crc32.js';

/** Extends `crc` over what a decoder has put in its window since `start`. */
export function updateCrc32From(crc: number, { kernel, window }: LzmaDecoder, start: number): number {
  return kernel
    ? kernel.updateCrc32(crc, window.bytes, start, window.position)
    : updateCrc32(crc, window.view, start, window.position);
}
