import {
  type Message,
  type MessageCompressOptions,
  type MessageDecompressOptions,
  planMessageCompression,
  planMessageDecompression,
} from '../calls/message-plans.js';
import { createStreamPair, type DecoderStreamEnds, type StreamEnds } from '../pumps/web-stream-pair.js';

/**
 * Returns a pair of streams for `pipeThrough` that compresses messages for any ordered stream of bytes. Each chunk that
 * is written is one message, and its bytes can be read at once.
 * @throws RangeError for an invalid option.
 */
export function createMessageCompress(options?: MessageCompressOptions): StreamEnds<Message> {
  return createStreamPair(planMessageCompression(options));
}

/**
 * Returns a pair of streams for `pipeThrough` that decompresses the output of `createMessageCompress`. Each chunk that
 * is read is one whole message. Invalid or truncated input causes a `LzipError`, which is reported once all the
 * messages before it have been read.
 * @throws RangeError for an invalid option.
 */
export function createMessageDecompress(options?: MessageDecompressOptions): DecoderStreamEnds {
  return createStreamPair(planMessageDecompression(options));
}
