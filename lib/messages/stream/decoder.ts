import { CoderClass } from '../../polling/coder-class.js';
import { PollingDecoder } from '../../polling/polling-decoder.js';
import { MessageStreamDecoderEngine } from './decoder-engine.js';
import { type MessageStreamDecoderOptions, resolveStreamDecoder, settingsOrMessage } from './settings.js';

/**
 * Decompresses the output of a `MessageStreamEncoder` by polling: `write` the bytes as they arrive, and `read` until
 * `messageFinished()` is true. `finished()` turns true at the stream's end mark, with no call of `finish`, and
 * `unusedInput()` then returns what followed that mark. No call throws: one that fails returns -1.
 * @example
 * ```ts
 * import { MessageStreamDecoder } from 'lzlib-ts';
 *
 * const decoder = new MessageStreamDecoder();
 * const buffer = new Uint8Array(1 << 16);
 *
 * // When the connection closes, call finish() and read again, to learn whether it was cut short.
 * function receive(bytes: Uint8Array, onData: (part: Uint8Array, endsMessage: boolean) => void) {
 *   for (let offset = 0; offset < bytes.length && !decoder.finished(); ) {
 *     const taken = decoder.write(bytes, offset);
 *     if (taken < 0) throw new Error(decoder.errorMessage());
 *     offset += taken;
 *     while (decoder.hasWork()) {
 *       const count = decoder.read(buffer);
 *       if (count < 0) throw new Error(decoder.errorMessage());
 *       onData(buffer.slice(0, count), decoder.messageFinished());
 *     }
 *   }
 * }
 * ```
 */
export class MessageStreamDecoder extends PollingDecoder<MessageStreamDecoderEngine> {
  /** @internal */
  readonly coderClass = CoderClass.MessageStreamDecoder;

  /**
   * Creates a decoder. It never throws: after an invalid option, `errno()` is `Errno.BadArgument` and every call but
   * `close` fails.
   * @param options - The encoder's `preset`, and limits such as `maxMessageSize`.
   */
  constructor(options?: MessageStreamDecoderOptions) {
    super();
    this.open(() => {
      const settings = settingsOrMessage(() => resolveStreamDecoder(options));
      return typeof settings === 'string' ? settings : new MessageStreamDecoderEngine(settings);
    });
  }

  /**
   * @returns Whether the latest `read` ended a message. No `read` returns data from two messages, and an empty message
   * has a `read` of its own.
   */
  messageFinished(): boolean {
    return this.memberFinished();
  }
}
