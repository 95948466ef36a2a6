import {
  type Message,
  type MessageCompressOptions,
  type MessageDecompressOptions,
  planMessageCompression,
  planMessageDecompression,
} from '../calls/message-plans.js';
import { createStreamPair, type DecoderStreamEnds, type StreamEnds } from '../pumps/web-stream-pair.js';

/**
 * Creates a stream that compresses messages for any ordered stream of bytes, such as a socket. Each chunk that you
 * write is one `Message`, and its bytes come out at once. Ending the stream writes an end mark, which tells the peer
 * that nothing was cut off.
 * @param options - Options such as `level`, `preset` or `checksum`. The peer needs the same `preset`, and limits that
 * allow your dictionary and messages.
 * @returns A `{ readable, writable }` pair, for `pipeThrough`.
 * @throws RangeError for an invalid option.
 * @example
 * ```ts
 * import { createMessageCompress } from 'lzlib-ts/web';
 *
 * function send(messages: ReadableStream<string>, connection: WritableStream<Uint8Array>) {
 *   return messages.pipeThrough(createMessageCompress()).pipeTo(connection);
 * }
 * ```
 */
export function createMessageCompress(options?: MessageCompressOptions): StreamEnds<Message> {
  return createStreamPair(planMessageCompression(options));
}

/**
 * Creates a stream that decompresses the output of `createMessageCompress`. Each chunk that you read is one whole
 * message. On invalid or truncated input it fails with a `LzipError`, once the messages before the error have been
 * read.
 * @param options - The sender's `preset`, and limits such as `maxMessageSize`.
 * @returns A `{ readable, writable }` pair, for `pipeThrough`. It also has `unusedInput()`.
 * @throws RangeError for an invalid option.
 * @example
 * ```ts
 * import { createMessageDecompress } from 'lzlib-ts/web';
 *
 * function receive(response: Response, write: (message: Uint8Array) => void) {
 *   return response.body?.pipeThrough(createMessageDecompress()).pipeTo(new WritableStream({ write }));
 * }
 * ```
 */
export function createMessageDecompress(options?: MessageDecompressOptions): DecoderStreamEnds {
  return createStreamPair(planMessageDecompression(options));
}
