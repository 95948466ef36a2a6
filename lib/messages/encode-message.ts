import { updateCrc32From } from '../checks/window-crc.js';
import type { LzmaEncoder } from '../codec/encode/index.js';

/** A large message is copied into the window in chunks of this size, so that the window stays small. */
const CHUNK_SIZE = 1 << 14;

/**
 * Codes all of `message` into the encoder's current run. Returns `crc` extended over the message, or 0 if `crc` is null.
 * `willFlush` means that the caller will end the run with a sync flush.
 */
export function encodeMessage(lzma: LzmaEncoder, message: Uint8Array, crc: number | null, willFlush = false): number {
  const { window } = lzma;
  let copied = 0;
  do {
    const count = Math.min(message.length - copied, CHUNK_SIZE, window.room());
    lzma.append(message, copied, count);
    copied += count;
    // Until the last chunk, the parser's lookahead is left pending.
    const isLast = copied === message.length;
    if (isLast && willFlush) lzma.prepareFlush();
    while (lzma.encodableSize(isLast) > 0 || window.needsMaintenance()) {
      if (lzma.maintain(CHUNK_SIZE) > 0) continue;
      const start = window.position;
      lzma.encode(lzma.encodableSize(isLast));
      if (crc !== null) crc = updateCrc32From(crc, lzma, start);
    }
  } while (copied < message.length);
  return crc ?? 0;
}
