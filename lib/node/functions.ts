import { type Bytes, textOrBytes, toBytes } from '../polling/bytes.js';
import type { CompressionOptions, DecompressionOptions } from '../calls/options.js';
import { planCompression, planDecompression } from '../calls/plans.js';
import { feedAll } from '../calls/run-to-end.js';
import { pool } from './workers.js';

/**
 * Compresses bytes, or a string as UTF-8, on one worker thread unless `threads` says otherwise. `data` must stay
 * as it is until the promise settles. It rejects as `compress` throws.
 */
export async function compressAsync(
  data: Bytes | string,
  options?: CompressionOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  return feedAll(textOrBytes(data), planCompression(options, pool, 1));
}

/**
 * Decompresses all members, on one worker thread unless `threads` says otherwise. `data` must stay as it is until
 * the promise settles. It rejects as `decompress` throws.
 */
export async function decompressAsync(data: Bytes, options?: DecompressionOptions): Promise<Uint8Array<ArrayBuffer>> {
  return feedAll(toBytes(data), planDecompression(options, pool, 1));
}
