import { createStreamPair, type StreamEnds } from '../pumps/web-stream-pair.js';
import {
  planWebCompression,
  planWebDecompression,
  type WebCompressOptions,
  type WebDecompressOptions,
} from './plans.js';

/**
 * A pair for `pipeThrough` that compresses: on the page's thread in slices, or with `threads` on Web Workers.
 * @throws RangeError for a bad option.
 */
export function createCompress(options?: WebCompressOptions): StreamEnds {
  return createStreamPair(planWebCompression(options, 0));
}

/**
 * A pair for `pipeThrough` that decompresses. Bad data is a `LzipError`, which comes after all that was decoded before it.
 * @throws RangeError for a bad option.
 */
export function createDecompress(options?: WebDecompressOptions): StreamEnds {
  return createStreamPair(planWebDecompression(options, 0));
}
