import {
  type MessageCompressOptions,
  type MessageDecompressOptions,
  planMessageCompression,
  planMessageDecompression,
} from '../calls/message-plans.js';
import type { CoderPlan } from '../pumps/async-coder.js';
import { DecoderStream, type DecompressStream } from './decoder-stream.js';
import { PumpStream } from './pump-stream.js';
import type { CompressStream } from './streams.js';

/** Most messages that wait for the reader, however small they are. */
const MAX_WAITING_MESSAGES = 1024;

/**
 * A stream whose readable side is in object mode. There Node counts only the messages that wait, so this class counts
 * their bytes too, and stops decoding once those pass `highWaterMark`.
 */
class MessageOutputStream extends DecoderStream {
  /** The sizes of the latest messages, oldest first, and their sum. The last `readableLength` of them are unread. */
  private readonly sizes: number[] = [];
  private waitingSize = 0;

  constructor(plan: CoderPlan) {
    super(plan, undefined, {
      readableObjectMode: true,
      readableHighWaterMark: MAX_WAITING_MESSAGES,
      writableHighWaterMark: plan.highWaterMark,
    });
  }

  override read(size?: number): unknown {
    const message = super.read(size);
    // Node does not call `_read` again until something has been pushed, so a refused request is retried here.
    this.resumeOutput();
    return message;
  }

  protected override resumeOutput(): void {
    if (this.hasRoom()) super.resumeOutput();
  }

  protected override deliver({ buffer, byteOffset, length }: Uint8Array): boolean {
    super.deliver(Buffer.from(buffer, byteOffset, length));
    this.sizes.push(length);
    this.waitingSize += length;
    return this.hasRoom();
  }

  private hasRoom(): boolean {
    while (this.sizes.length > this.readableLength) this.waitingSize -= this.sizes.shift()!;
    return this.waitingSize <= this.plan.highWaterMark && this.readableLength < MAX_WAITING_MESSAGES;
  }
}

/**
 * Returns a Transform stream that compresses messages for any ordered stream of bytes, such as a socket. Each chunk
 * that is written is one `Message`, and its bytes come out at once. `end` writes the end mark.
 * @throws RangeError for an invalid option.
 */
export function createMessageCompress(options?: MessageCompressOptions): CompressStream {
  const plan = planMessageCompression(options);
  return new PumpStream(plan, { writableObjectMode: true, readableHighWaterMark: plan.highWaterMark });
}

/**
 * Returns a Transform stream that decompresses the output of `createMessageCompress`. Each chunk that is read is one
 * whole message, as a Buffer. Invalid or truncated input causes a `LzipError`, which is emitted once all the messages
 * before it have been read.
 * @throws RangeError for an invalid option.
 */
export function createMessageDecompress(options?: MessageDecompressOptions): DecompressStream {
  return new MessageOutputStream(planMessageDecompression(options));
}
