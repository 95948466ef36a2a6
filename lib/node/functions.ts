import { type Bytes, toInputBytes, toBytes } from '../polling/bytes.js';
import type { NodeCompressOptions, NodeDecompressOptions } from './options.js';
import { planCompression, planDecompression } from '../calls/plans.js';
import { runToEnd } from '../calls/one-call-async.js';
import { workerPool } from './workers.js';

/**
 * Compresses on one worker thread, or on as many as `threads` says, so that the calling thread stays free.
 * @param data - Any bytes, or a string to encode as UTF-8. Do not change it until the promise settles.
 * @param options - The options of `compress`, and also `format`, `threads`, `signal` and `onProgress`.
 * @returns A promise of the compressed bytes.
 * @throws Rejects with TypeError if `data` is neither bytes nor a string, RangeError for an invalid option, LzipError
 * if memory runs out or the data disagrees with `size`, and an AbortError if `signal` is aborted.
 * @example
 * ```ts
 * import { compressAsync } from 'lzlib-ts/node';
 *
 * const packed = await compressAsync('Hello, world', { format: 'xz' });
 * ```
 */
export async function compressAsync(
  data: Bytes | string,
  options?: NodeCompressOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  return runToEnd(toInputBytes(data), planCompression(options, workerPool, 1));
}

/**
 * Decompresses on one worker thread, or on as many as `threads` says, so that the calling thread stays free.
 * @param data - The compressed bytes. Do not change them until the promise settles.
 * @param options - The options of `decompress`, and also `format`, `threads`, `signal` and `onProgress`.
 * @returns A promise of the uncompressed bytes.
 * @throws Rejects with TypeError if `data` is not bytes, RangeError for an invalid option, LzipError if the data is
 * corrupt, is truncated or exceeds a limit, and an AbortError if `signal` is aborted.
 * @example
 * ```ts
 * import { readFile } from 'node:fs/promises';
 * import { decompressAsync } from 'lzlib-ts/node';
 *
 * const unpack = async (path: string) => decompressAsync(await readFile(path), { format: 'auto' });
 * ```
 */
export async function decompressAsync(data: Bytes, options?: NodeDecompressOptions): Promise<Uint8Array<ArrayBuffer>> {
  return runToEnd(toBytes(data), planDecompression(options, workerPool, 1));
}
