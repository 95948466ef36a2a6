import { createStreamPair, type DecoderStreamEnds, type StreamEnds } from '../pumps/web-stream-pair.js';
import {
  planWebCompression,
  planWebDecompression,
  type WebCompressOptions,
  type WebDecompressOptions,
} from './plans.js';

/**
 * Returns a pair of streams for `pipeThrough` that compresses. It works on the calling thread in time slices or, with
 * `threads`, on Web Workers.
 * @throws RangeError for an invalid option.
 */
export function createCompress(options?: WebCompressOptions): StreamEnds {
  return createStreamPair(planWebCompression(options, 0));
}

/**
 * Returns a pair of streams for `pipeThrough` that decompresses. Invalid data causes a `LzipError`, which is reported
 * once all the data decoded before it has been read.
 * @throws RangeError for an invalid option.
 */
export function createDecompress(options?: WebDecompressOptions): DecoderStreamEnds {
  return createStreamPair(planWebDecompression(options, 0));
}
