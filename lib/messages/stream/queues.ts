// The buffers of the message stream coders.
import { ByteQueue } from '../../codec/byte-queue.js';
import { copyRange } from '../../codec/copy.js';
import type { DecodedOutput } from '../../polling/decoder-engine.js';
import { type Piece, PieceLimit } from './piece.js';

/** A message that has not been taken in full. `size` counts only its bytes that are still in the queue. */
interface QueuedMessage {
  size: number;
  isStored: boolean;
  /** The message after this one, or null if this one has not been ended. */
  next: QueuedMessage | null;
}

/**
 * Holds the messages that have been written to an encoder, and cuts them into pieces. They cannot wait in the window,
 * because a match must not run from one message into the next, and because stored messages must stay out of it.
 */
export class MessageQueue extends ByteQueue {
  /** Whether the current message has been started, by `startMessage` or by data. */
  isOpen = false;
  /** How many messages have been ended, and not yet taken in full. */
  endedCount = 0;
  private current: QueuedMessage = { size: 0, isStored: false, next: null };
  private oldest = this.current;

  /** Whether the current message is to be stored. */
  get isStored(): boolean {
    return this.current.isStored;
  }

  /** Opens the current message, which must not be open yet. */
  startMessage(isStored: boolean): void {
    this.current.isStored = isStored;
    this.isOpen = true;
  }

  /** Adds a copy of `count` bytes, at least one, to the current message. */
  override append(source: Uint8Array, offset: number, count: number): void {
    super.append(source, offset, count);
    this.current.size += count;
    this.isOpen = true;
  }

  /** Ends the current message, even if it is empty. */
  endMessage(): void {
    this.current = this.current.next = { size: 0, isStored: false, next: null };
    this.isOpen = false;
    this.endedCount++;
  }

  /** Returns whether a piece is ready. A full one must wait until it is known whether it is its message's last. */
  hasPiece(): boolean {
    return this.endedCount > 0 || this.oldest.size > PieceLimit.DataSize;
  }

  /** Returns the next piece. The caller must consume its bytes, which are at the start of the queue. */
  takePiece(): Piece {
    const { oldest } = this;
    const dataSize = Math.min(oldest.size, PieceLimit.DataSize);
    oldest.size -= dataSize;
    const isLast = oldest.size === 0;
    if (isLast) {
      this.oldest = oldest.next!;
      this.endedCount--;
    }
    return { dataSize, isStored: oldest.isStored || dataSize === 0, isLast };
  }
}

/** Lets a decoder's caller read stored data, which bypasses the window. It is the first `unread` bytes of `queue`. */
export class StoredOutput implements DecodedOutput {
  unread = 0;

  constructor(private readonly queue: ByteQueue) {}

  take(buffer: Uint8Array | null, offset: number, count: number): void {
    const { queue } = this;
    if (buffer) copyRange(queue.bytes, queue.start, buffer, offset, count);
    queue.start += count;
    this.unread -= count;
  }
}
