import { checkBoolean, checkOptions } from '../../polling/arguments.js';
import { Errno } from '../../polling/errno.js';
import { CoderClass } from '../../polling/coder-class.js';
import { PollingCoder } from '../../polling/polling-coder.js';
import type { MessageOptions } from '../options.js';
import { MessageStreamEncoderEngine } from './encoder-engine.js';
import { type MessageStreamEncoderOptions, resolveStreamEncoder, settingsOrMessage } from './settings.js';

/**
 * Compresses messages for any ordered stream of bytes, such as a TCP socket, by polling: `write` a message, call
 * `endMessage`, and `read` the bytes to send. `finish` ends any open message, and then the stream. No call throws: one
 * that fails returns -1.
 * @example
 * ```ts
 * import { MessageStreamEncoder } from 'lzlib-ts';
 *
 * const encoder = new MessageStreamEncoder();
 * const buffer = new Uint8Array(1 << 16);
 *
 * function* bytesToSend(message: Uint8Array) {
 *   let offset = 0;
 *   do {
 *     const taken = encoder.write(message, offset);
 *     if (taken < 0) throw new Error(encoder.errorMessage());
 *     offset += taken;
 *     if (offset === message.length && encoder.endMessage() < 0) throw new Error(encoder.errorMessage());
 *     while (encoder.hasWork()) {
 *       const count = encoder.read(buffer);
 *       if (count < 0) throw new Error(encoder.errorMessage());
 *       yield buffer.slice(0, count);
 *     }
 *   } while (offset < message.length);
 * }
 * ```
 */
export class MessageStreamEncoder extends PollingCoder<MessageStreamEncoderEngine> {
  /** @internal */
  readonly coderClass = CoderClass.MessageStreamEncoder;

  /**
   * Creates an encoder. It never throws: after an invalid option, `errno()` is `Errno.BadArgument` and every call but
   * `close` fails.
   * @param options - Options such as `level`, `preset` or `checksum`. The decoder needs the same `preset`, and limits
   * that allow your dictionary and messages.
   */
  constructor(options?: MessageStreamEncoderOptions) {
    super();
    this.open(() => {
      const settings = settingsOrMessage(() => resolveStreamEncoder(options));
      return typeof settings === 'string' ? settings : new MessageStreamEncoderEngine(settings);
    });
  }

  /**
   * Sets the options of the next message. This call is optional, and may be made once, before the message's first
   * `write`.
   * @param options - `compress: false` sends the message uncompressed.
   * @returns 0, or -1 on failure.
   */
  startMessage(options?: MessageOptions): number {
    const engine = this.unfinishedEngine('startMessage');
    if (!engine) return -1;
    if (engine.queue.isOpen)
      return this.failCall("startMessage must come once, before the message's first write", Errno.SequenceError);
    const { compress = true } = options ?? {};
    const problem = checkOptions(options) ?? checkBoolean('compress', compress);
    return problem ? this.failCall(problem) : this.runOnEngine(engine, ({ queue }) => queue.startMessage(!compress));
  }

  /**
   * Makes one message of all that was written since the previous one, which may be nothing. The next reads return all
   * that the peer needs to decode it, and more messages may be written before them.
   * @returns 0, or -1 on failure.
   */
  endMessage(): number;
  endMessage(options?: MessageOptions): number {
    if (this.refusesLate(options)) return -1;
    return this.runOnEngine(this.unfinishedEngine('endMessage'), ({ queue }) => queue.endMessage());
  }

  /** @internal */
  override finish(options?: MessageOptions): number {
    return this.engine?.queue.isOpen && this.refusesLate(options) ? -1 : super.finish();
  }

  /** Fails the call if it asks to store a message that was not started so, and may be partly compressed. @internal */
  private refusesLate(options: MessageOptions | undefined): boolean {
    const { compress = true } = options ?? {};
    if (compress === true || this.activeEngine()?.queue.isStored !== false) return false;
    this.failCall('compress: false must be passed to startMessage, before the first write');
    return true;
  }

  /** Returns the engine, or null if it can take no more messages. `method` is named in the error. @internal */
  private unfinishedEngine(method: string): MessageStreamEncoderEngine | null {
    const engine = this.activeEngine();
    if (!engine?.finishing) return engine;
    this.failCall(`${method} must come before finish`, Errno.SequenceError);
    return null;
  }
}
