import type { NodeCompressOptions, NodeDecompressOptions } from './options.js';
import { planCompression, planDecompression } from '../calls/plans.js';
import { DecoderStream, type DecompressStream } from './decoder-stream.js';
import { type CoderStream, PumpStream } from './pump-stream.js';
import { workerPool } from './workers.js';

/** A Transform stream that compresses. */
export type CompressStream = CoderStream;

/**
 * Creates a stream that compresses, like `zlib.createGzip()`. It works on the calling thread in short slices or, with
 * `threads`, on worker threads.
 * @param options - The options of `compress`, and also `format`, `threads`, `flushEachChunk`, `signal` and
 * `onProgress`.
 * @returns A Transform stream.
 * @throws RangeError for an invalid option.
 * @example
 * ```ts
 * import { pipeline } from 'node:stream/promises';
 * import { createCompress } from 'lzlib-ts/node';
 *
 * await pipeline(process.stdin, createCompress({ level: 3 }), process.stdout);
 * ```
 */
export function createCompress(options?: NodeCompressOptions): CompressStream {
  return new PumpStream(planCompression(options, workerPool, 0));
}

/**
 * Creates a stream that decompresses, like `zlib.createGunzip()`. It works on the calling thread in short slices or,
 * with `threads`, on worker threads. On invalid data it fails with a `LzipError`, once the data before the error has
 * been read.
 * @param options - The options of `decompress`, and also `format`, `threads`, `signal` and `onProgress`.
 * @returns A Transform stream. It also has `unusedInput()`.
 * @throws RangeError for an invalid option.
 * @example
 * ```ts
 * import { createReadStream } from 'node:fs';
 * import { pipeline } from 'node:stream/promises';
 * import { createDecompress } from 'lzlib-ts/node';
 *
 * const print = (path: string) => pipeline(createReadStream(path), createDecompress(), process.stdout);
 * ```
 */
export function createDecompress(options?: NodeDecompressOptions): DecompressStream {
  let trailingSize = 0;
  const observer = { memberDecoded() {}, trailingData: (bytes: Uint8Array) => void (trailingSize += bytes.length) };
  return new DecoderStream(planDecompression(options, workerPool, 0, observer), () => trailingSize);
}
