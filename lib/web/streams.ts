import { createStreamPair, type DecoderStreamEnds, type StreamEnds } from '../pumps/web-stream-pair.js';
import {
  planWebCompression,
  planWebDecompression,
  type WebCompressOptions,
  type WebDecompressOptions,
} from './plans.js';

/**
 * Creates a stream that compresses, like `CompressionStream`. It works on the calling thread in short slices or, with
 * `threads`, on Web Workers.
 * @param options - The options of `compress`, and also `format`, `threads`, `flushEachChunk`, `signal` and
 * `onProgress`.
 * @returns A `{ readable, writable }` pair, for `pipeThrough`.
 * @throws RangeError for an invalid option.
 * @example
 * ```ts
 * import { createCompress } from 'lzlib-ts/web';
 *
 * const pack = (file: Blob) => file.stream().pipeThrough(createCompress({ format: 'xz', threads: 2 }));
 * ```
 */
export function createCompress(options?: WebCompressOptions): StreamEnds {
  return createStreamPair(planWebCompression(options, 0));
}

/**
 * Creates a stream that decompresses, like `DecompressionStream`. It works on the calling thread in short slices or,
 * with `threads`, on Web Workers. On invalid data it fails with a `LzipError`, once the data before the error has been
 * read.
 * @param options - The options of `decompress`, and also `format`, `threads`, `signal` and `onProgress`.
 * @returns A `{ readable, writable }` pair, for `pipeThrough`. It also has `unusedInput()`.
 * @throws RangeError for an invalid option.
 * @example
 * ```ts
 * import { createDecompress } from 'lzlib-ts/web';
 *
 * const unpack = (file: Blob) => file.stream().pipeThrough(createDecompress({ format: 'auto', threads: 2 }));
 * ```
 */
export function createDecompress(options?: WebDecompressOptions): DecoderStreamEnds {
  return createStreamPair(planWebDecompression(options, 0));
}
