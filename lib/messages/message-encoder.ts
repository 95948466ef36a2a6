import { settingsOrThrow, checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, toInputBytes } from '../polling/bytes.js';
import { Closable } from '../polling/closable.js';
import { type LevelOptions, resolveLevel } from '../polling/levels.js';
import { CoderClass } from '../polling/coder-class.js';
import { CallKind } from '../polling/option-table.js';
import { asPlainInput } from '../polling/views.js';
import { MessageCoderState } from './coder-state.js';
import { CompactEncoder } from './compact-encoder.js';
import { LzlibEncoder } from './lzlib-encoder.js';
import { asksToStore, type FrameOptions, messageLevelOptions, type MessageOptions, resolveFrames } from './options.js';

/** Options for a `MessageEncoder`. */
export interface MessageEncoderOptions extends LevelOptions, FrameOptions {
  /**
   * The dictionary size: from 4 KiB to 512 MiB, and no larger than the decoder's. 64 KiB by default, at every level.
   */
  dictionarySize?: number | undefined;
}

/**
 * Compresses each message to one frame, which is an array of bytes to send, for a transport that keeps messages apart,
 * such as a WebSocket. Unless `independent` is set, each frame depends on all earlier ones, so use one encoder for each
 * direction of each connection. For TCP, use a `MessageStreamEncoder`.
 * @example
 * ```ts
 * import { MessageEncoder } from 'lzlib-ts';
 *
 * function createSender(socket: WebSocket) {
 *   const encoder = new MessageEncoder();
 *   return (message: string) => socket.send(encoder.encode(message));
 * }
 * ```
 */
export class MessageEncoder extends Closable {
  /**
   * A hash of the options, as 16 hex digits. Two ends with equal fingerprints agree on every option that matters, even
   * if they run different releases. It covers `dictionarySize`, so it differs whenever that does, even if the decoder's
   * is large enough.
   */
  readonly fingerprint: string;
  /** @internal */
  readonly state: MessageCoderState;
  /** @internal */
  readonly coderClass = CoderClass.MessageEncoder;

  /**
   * Creates an encoder of frames.
   * @param options - The decoder needs the same `frames`, `preset`, `checksum`, `independent` and `dictionarySize`.
   * @throws RangeError for an invalid option.
   */
  constructor(options?: MessageEncoderOptions) {
    super();
    throwIfBadOption(checkOptions(options));
    const level = settingsOrThrow(resolveLevel(messageLevelOptions(options)));
    const { compact, fingerprint } = resolveFrames(CallKind.MessageEncoder, options, level.dictionarySize);
    this.state = new MessageCoderState(compact ? new CompactEncoder(level, compact) : new LzlibEncoder(level));
    this.fingerprint = fingerprint;
  }

  /**
   * Compresses one message. It blocks the thread until it is done.
   * @param message - Any bytes, or a string to encode as UTF-8. It may be empty.
   * @param options - `compress: false` stores the message as it is, for a secret. The decoder must be of 0.5.0 or later.
   * @returns The frame. The transport must preserve the boundaries of frames and, unless they are `independent`, their
   * order.
   * @throws TypeError if `message` is neither bytes nor a string.
   * @throws RangeError for `compress: false` with `'lzlib'` frames, which cannot store a message.
   * @throws LzipError after `finish` or `close`, or if memory runs out.
   */
  encode(message: Bytes | string, options?: MessageOptions): Uint8Array<ArrayBuffer> {
    const bytes = asPlainInput(message) ?? toInputBytes(message, 'message');
    return asksToStore(options) ? this.state.store(bytes) : this.state.process(bytes);
  }

  /**
   * Ends a series of `'lzlib'` frames. No more can be encoded until `reset`.
   * @returns The last frame. After it a C peer sees `LZ_decompress_finished`, and a `MessageDecoder` sees `finished`.
   * @throws LzipError with compact frames, which have no end, and after `finish` or `close`.
   */
  finish(): Uint8Array<ArrayBuffer> {
    return this.state.finish();
  }

  /**
   * Restores the encoder's initial state and memory, including the preset. The decoder must be reset at the same point.
   */
  reset(): void {
    this.state.reset();
  }

  /** Frees all buffers. It is safe to call twice, and an encoder that is never closed is simply garbage collected. */
  close(): void {
    this.state.close();
  }
}
