import type { LzmaDecoder } from '../codec/decode/index.js';
import type { LzmaEncoder } from '../codec/encode/index.js';
import { updateCrc32 } from './crc32.js';

/** Returns `crc` extended over the bytes of a codec's window that it has coded, from index `start` on. */
export function updateCrc32From(crc: number, { kernel, window }: LzmaDecoder | LzmaEncoder, start: number): number {
  const { view, position } = window;
  return kernel ? kernel.updateCrc32(crc, view, start, position) : updateCrc32(crc, view, start, position);
}
