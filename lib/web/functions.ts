import { type Bytes, toInputBytes, toBytes } from '../polling/bytes.js';
import { runToEnd } from '../calls/one-call-async.js';
import {
  planWebCompression,
  planWebDecompression,
  type WebCompressOptions,
  type WebDecompressOptions,
} from './plans.js';

/**
 * Compresses bytes, or a string as UTF-8, on one Web Worker unless `threads` says otherwise. `data` must not be changed
 * until the promise settles. It rejects with the errors that `compress` throws.
 */
export async function compressAsync(
  data: Bytes | string,
  options?: WebCompressOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  return runToEnd(toInputBytes(data), planWebCompression(options, 1));
}

/**
 * Decompresses all members, on one Web Worker unless `threads` says otherwise. `data` must not be changed until the
 * promise settles. It rejects with the errors that `decompress` throws.
 */
export async function decompressAsync(data: Bytes, options?: WebDecompressOptions): Promise<Uint8Array<ArrayBuffer>> {
  return runToEnd(toBytes(data), planWebDecompression(options, 1));
}
