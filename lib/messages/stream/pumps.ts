import { checkBoolean, throwIfBadOption } from '../../polling/arguments.js';
import { Errno } from '../../polling/errno.js';
import { errorAt, errorFromFailure } from '../../polling/lzip-error.js';
import type { OutputOptions } from '../../pumps/decoder-pump.js';
import { ChunkEnd, FlushMode, Pump } from '../../pumps/pump.js';
import { resolveTrailing } from '../../pumps/trailing.js';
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

  override startInput(input: Uint8Array, flush: FlushMode): void {
    this.isInMessage = flush === FlushMode.Message || flush === FlushMode.StoredMessage;
    if (this.isInMessage) this.coder.startMessage({ compress: flush === FlushMode.Message });
    super.startInput(input, flush);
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
  /** Whether the input must end at the end mark. The data then does not end by itself. */
  readonly refusesTrailing: boolean;
  private readonly allowsTruncation: boolean;
  private isTruncated = false;

  constructor(options?: MessageStreamDecoderOptions & OutputOptions) {
    super(new MessageStreamDecoder(options));
    this.refusesTrailing = resolveTrailing(options?.trailing ?? undefined) === 'error';
    this.allowsTruncation = options?.partial ?? false;
    throwIfBadOption(checkBoolean('partial', this.allowsTruncation));
  }

  protected prepare(): boolean {
    const { coder } = this;
    if (coder.finished() && this.refusesTrailing && this.inputWritten + this.input.length > coder.totalInSize())
      this.error = errorAt('trailing data after the end mark', Errno.HeaderError, coder.totalInSize());
    if (coder.finished() || this.isTruncated) return false;
    // Input is written only when the decoder needs it, so that a large chunk is copied in a few large parts.
    if (!coder.hasWork()) this.write();
    if (this.input.length === 0 && this.flush === FlushMode.Finish) coder.finish();
    return coder.hasWork();
  }

  protected override read(buffer: Uint8Array): number {
    const count = super.read(buffer);
    this.isTruncated = this.allowsTruncation && this.error?.errno === Errno.UnexpectedEof;
    if (this.isTruncated) this.error = null;
    else if (this.coder.messageFinished()) this.chunkEnd = ChunkEnd.Message;
    else if (this.coder.finished() && !this.refusesTrailing) this.chunkEnd = ChunkEnd.Data;
    return count;
  }
}
