import type { TransformCallback } from 'node:stream';
import {
  type Message,
  type MessageCompressOptions,
  type MessageDecompressOptions,
  planMessageCompression,
  planMessageDecompression,
} from '../calls/message-plans.js';
import type { MessageOptions } from '../messages/options.js';
import type { CoderPlan } from '../pumps/async-coder.js';
import { FlushMode } from '../pumps/pump.js';
import { captureChunk, MESSAGE_OVERHEAD, type QueuedChunk, useChunk } from '../pumps/queued-chunk.js';
import { DecoderStream, type DecompressStream } from './decoder-stream.js';
import { type HibernationOptions, watchForIdleness } from './hibernation.js';
import { PumpStream } from './pump-stream.js';
import type { CompressStream } from './streams.js';
import type { WriteCallback } from './write-batch.js';

/** Most messages that wait for the reader, however small they are. */
const MAX_WAITING_MESSAGES = 1024;

const isCallback = (argument: unknown) => typeof argument === 'function';

/** A Transform stream that compresses messages. As in ws, `write` and `end` take options beside a message. */
export type MessageCompressStream = CompressStream & {
  write(message: Message, options: MessageOptions, callback?: WriteCallback): boolean;
  end(message: Message, options: MessageOptions, callback?: () => void): MessageCompressStream;
};

/**
 * A stream whose writable side is in object mode. There Node counts only the messages that wait, so this class counts
 * their bytes. Node's own limit is one message, so that 'drain' follows whichever `write` returns false.
 */
class MessageInputStream extends PumpStream {
  /** The size of the messages that have been written since none last waited. */
  private waitingSize = 0;

  constructor(plan: CoderPlan) {
    super(plan, { writableObjectMode: true, writableHighWaterMark: 1, readableHighWaterMark: plan.highWaterMark });
    // Node's adapters rely on this being true only after a `write` that has returned false.
    const get = () => this.isFull() && Reflect.get(PumpStream.prototype, 'writableNeedDrain', this);
    Object.defineProperty(this, 'writableNeedDrain', { get });
  }

  override write(message: unknown, ...rest: unknown[]): boolean {
    if (this.writableLength === 0) this.waitingSize = 0;
    super.write(this.capture(message, rest), ...rest.filter(isCallback));
    return !this.isFull() && this.writable;
  }

  override flush(kind?: number | WriteCallback, callback?: WriteCallback): void {
    if (this.writableLength === 0) this.waitingSize = 0;
    super.flush(kind, callback);
  }

  override end(message?: unknown, ...rest: unknown[]): this {
    const hasMessage = message !== undefined && typeof message !== 'function';
    return super.end(hasMessage ? this.capture(message, rest) : message, ...rest.filter(isCallback));
  }

  protected override inputOf(chunk: unknown): [Uint8Array, FlushMode] {
    return useChunk(chunk as QueuedChunk);
  }

  private isFull(): boolean {
    return this.waitingSize >= this.plan.highWaterMark;
  }

  /** Records a message, and counts it as waiting. Null is left for Writable, which gives it a meaning of its own. */
  private capture(message: unknown, rest: unknown[]): QueuedChunk | null {
    if (message === null) return null;
    // In object mode, Writable leaves it to the stream to encode a string.
    const encoding = typeof rest[0] === 'string' ? rest[0] : this.defaultEncoding;
    const data = typeof message === 'string' ? Buffer.from(message, encoding as BufferEncoding) : message;
    const options = rest.find((argument) => argument && typeof argument === 'object');
    const chunk = captureChunk(data, this.plan, options);
    this.waitingSize += chunk.size + MESSAGE_OVERHEAD;
    return chunk;
  }
}

/**
 * A stream whose readable side is in object mode. There Node counts only the messages that wait, so this class counts
 * their bytes too, and stops decoding once those pass `highWaterMark`. Node's own limit is one message, since its
 * adapters buffer that many themselves, whatever their size.
 */
class MessageOutputStream extends DecoderStream {
  /** The sizes of the latest messages, oldest first, and their sum. The last `readableLength` of them are unread. */
  private readonly sizes: number[] = [];
  private waitingSize = 0;

  constructor(plan: CoderPlan) {
    super(plan, undefined, {
      readableObjectMode: true,
      readableHighWaterMark: 1,
      writableHighWaterMark: plan.highWaterMark,
    });
  }

  override read(size?: number): unknown {
    const message = super.read(size);
    // If `_read` found no room, Node will not call it again until something is pushed. So each read checks for room.
    if (this.hasRoom()) this._read(0);
    return message;
  }

  override _transform(chunk: unknown, encoding: string, callback: TransformCallback): void {
    super._transform(chunk, encoding, (error) => {
      callback(error);
      // While any message waits, Transform holds the write's callback until the next read.
      if (this.hasRoom()) this._read(0);
    });
  }

  protected override inputOf(chunk: unknown): [Uint8Array, FlushMode] {
    return [this.unchanged(chunk), FlushMode.None];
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
 * Creates a stream that compresses messages for any ordered stream of bytes, such as a socket. Each chunk that you
 * write is one `Message`, and its bytes come out at once. Ending the stream writes an end mark, which tells the peer
 * that nothing was cut off.
 * @param options - Options such as `level`, `preset` or `hibernateAfter`. The peer needs the same `preset`, and
 * limits that allow your dictionary and messages.
 * @returns A Transform stream.
 * @throws RangeError for an invalid option.
 * @example
 * ```ts
 * import type { Socket } from 'node:net';
 * import { pipeline } from 'node:stream/promises';
 * import { createMessageCompress } from 'lzlib-ts/node';
 *
 * const send = (messages: string[], socket: Socket) => pipeline(messages, createMessageCompress(), socket);
 * ```
 */
export function createMessageCompress(options?: MessageCompressOptions & HibernationOptions): MessageCompressStream {
  return new MessageInputStream(planMessageCompression(options, watchForIdleness(options)));
}

/**
 * Creates a stream that decompresses the output of `createMessageCompress`. Each chunk that you read is one whole
 * message, as a Buffer. On invalid or truncated input it fails with a `LzipError`, once the messages before the error
 * have been read.
 * @param options - The sender's `preset`, limits such as `maxMessageSize`, and `hibernateAfter`.
 * @returns A Transform stream. It also has `unusedInput()`.
 * @throws RangeError for an invalid option.
 * @example
 * ```ts
 * import type { Socket } from 'node:net';
 * import { pipeline } from 'node:stream/promises';
 * import { createMessageDecompress } from 'lzlib-ts/node';
 *
 * function receive(socket: Socket) {
 *   return pipeline(socket, createMessageDecompress(), async (messages) => {
 *     for await (const message of messages) console.log(String(message));
 *   });
 * }
 * ```
 */
export function createMessageDecompress(options?: MessageDecompressOptions & HibernationOptions): DecompressStream {
  return new MessageOutputStream(planMessageDecompression(options, watchForIdleness(options)));
}
