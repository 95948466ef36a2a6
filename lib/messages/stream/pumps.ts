import { errorFromFailure } from '../../polling/lzip-error.js';
import { ChunkEnd, FlushMode, Pump } from '../../pumps/pump.js';
import { MessageStreamDecoder } from './decoder.js';
import { MessageStreamEncoder } from './encoder.js';
import type { MessageStreamDecoderOptions, MessageStreamEncoderOptions } from './settings.js';

/** What the two pumps of a message stream share. */
abstract class MessagePump<C extends MessageStreamEncoder | MessageStreamDecoder> extends Pump<C> {
  progressCounts(): [number, number] {
    return [this.coder.totalInSize(), this.coder.totalOutSize()];
  }

  protected read(buffer: Uint8Array): number {
    const count = this.coder.read(buffer);
    if (count < 0) this.error = errorFromFailure(this.failure(), this.coder.totalInSize());
    return Math.max(count, 0);
  }
}

/** Drives a `MessageStreamEncoder`. Each input comes with `FlushMode.Message` or `FlushMode.StoredMessage`. */
export class MessageEncoderPump extends MessagePump<MessageStreamEncoder> {
  /** Whether the current input is a message that has not been ended yet. */
  private isInMessage = false;

  constructor(options?: MessageStreamEncoderOptions) {
    super(new MessageStreamEncoder(options));
  }

  override process(...args: Parameters<Pump['process']>): Generator<Uint8Array<ArrayBuffer>, void> {
    const [, flush] = args;
    this.isInMessage = flush === FlushMode.Message || flush === FlushMode.StoredMessage;
    if (this.isInMessage) this.coder.startMessage({ compress: flush === FlushMode.Message });
    return super.process(...args);
  }

  protected prepare(): boolean {
    this.write();
    if (this.input.length > 0) return true;
    if (this.isInMessage) this.coder.endMessage();
    this.isInMessage = false;
    if (this.flush === FlushMode.Finish) this.coder.finish();
    return this.coder.hasWork();
  }
}

/** Drives a `MessageStreamDecoder`. A chunk of output holds data of one message only, and `chunkEnd` marks its last. */
export class MessageDecoderPump extends MessagePump<MessageStreamDecoder> {
  constructor(options?: MessageStreamDecoderOptions) {
    super(new MessageStreamDecoder(options));
  }

  protected prepare(): boolean {
    const { coder } = this;
    if (coder.finished()) return false;
    // Input is written only when the decoder needs it, so that a large chunk is copied in a few large parts.
    if (!coder.hasWork()) this.write();
    if (this.input.length === 0 && this.flush === FlushMode.Finish) coder.finish();
    return coder.hasWork();
  }

  protected override read(buffer: Uint8Array): number {
    const count = super.read(buffer);
    if (this.coder.messageFinished()) this.chunkEnd = ChunkEnd.Message;
    else if (this.coder.finished()) this.chunkEnd = ChunkEnd.Data;
    return count;
  }
}
