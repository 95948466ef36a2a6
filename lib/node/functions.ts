import { type Bytes, toInputBytes, toBytes } from '../polling/bytes.js';
import type { CompressionOptions, DecompressionOptions } from '../calls/options.js';
import { planCompression, planDecompression } from '../calls/plans.js';
import { runToEnd } from '../calls/one-call-async.js';
import { workerPool } from './workers.js';

/**
 * Compresses bytes, or a string as UTF-8, on one worker thread unless `threads` says otherwise. `data` must not be
 * changed until the promise settles. It rejects with the errors that `compress` throws.
 */
export async function compressAsync(
  data: Bytes | string,
  options?: CompressionOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  return runToEnd(toInputBytes(data), planCompression(options, workerPool, 1));
}

/**
 * Decompresses all members, on one worker thread unless `threads` says otherwise. `data` must not be changed until the
 * promise settles. It rejects with the errors that `decompress` throws.
 */
export async function decompressAsync(data: Bytes, options?: DecompressionOptions): Promise<Uint8Array<ArrayBuffer>> {
  return runToEnd(toBytes(data), planDecompression(options, workerPool, 1));
}
