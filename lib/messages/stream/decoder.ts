import { PollingDecoder } from '../../polling/polling-decoder.js';
import { MessageStreamDecoderEngine } from './decoder-engine.js';
import { type MessageStreamDecoderOptions, resolveStreamDecoder, settingsOrMessage } from './settings.js';

/**
 * Decompresses the output of a `MessageStreamEncoder`: `write` the bytes as they arrive, and `read` until
 * `messageFinished()` is true. `finished()` turns true at the stream's end mark, with no call of `finish`, and
 * `unusedInput()` then returns what followed that mark.
 */
export class MessageStreamDecoder extends PollingDecoder<MessageStreamDecoderEngine> {
  /** Creates a decoder. It never throws, so check `errno()` for failure. */
  constructor(options?: MessageStreamDecoderOptions) {
    super();
    this.open(() => {
      const settings = settingsOrMessage(() => resolveStreamDecoder(options));
      return typeof settings === 'string' ? settings : new MessageStreamDecoderEngine(settings);
    });
  }

  /**
   * Returns whether the latest `read` ended a message. No `read` returns data from two messages, and an empty message
   * has a `read` of its own.
   */
  messageFinished(): boolean {
    return this.memberFinished();
  }
}
