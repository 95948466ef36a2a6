import { grownSize } from '../growth.js';
import { Length } from '../model.js';

/** The symbol loop may write this far past its limit: a whole match, copied a word at a time. */
const OVERSHOOT = 512;
/** Decoded bytes that may wait to be read. */
const MAX_UNREAD = 1 << 16;

/**
 * The decoded data: a ring that holds the dictionary and the unread bytes. It grows with the data,
 * and wraps only once it has its full size. A match never wraps as it is written: it spills past
 * the ring's end, and `makeRoom` moves the spill to the start.
 */
export class DecoderWindow {
  bytes = new Uint8Array(0);
  view = new DataView(this.bytes.buffer);
  /** Where the next byte goes. It equals the member's data position modulo 4. */
  position = 0;
  /** The ring's size once it has wrapped, and 0 before: nothing lies behind index 0 until then. */
  wrap = 0;
  dictionarySize = 0;
  /** How many of the bytes before `position` have not been read. */
  unread = 0;
  private size = 0;
  private fullSize = 0;

  /** Starts a member. The storage is kept, but none of its contents can be reached. */
  reset(dictionarySize: number): void {
    this.dictionarySize = dictionarySize;
    this.fullSize = Math.max(dictionarySize, MAX_UNREAD) + OVERSHOOT;
    this.size = Math.min(this.fullSize, Math.max(this.bytes.length - OVERSHOOT, 0));
    this.position = this.wrap = this.unread = 0;
  }

  /** Gives the position before which symbols may start, to decode about `wanted` bytes. */
  makeRoom(wanted: number): number {
    if (this.position >= this.size) {
      if (this.size < this.fullSize) this.grow();
      else this.wrapAround();
    }
    return Math.min(this.size, this.position + Math.min(wanted, this.room()));
  }

  /** The latest byte, or 0 at a member's start. */
  lastByte(): number {
    const end = this.position || this.wrap;
    return end > 0 ? this.bytes[end - 1] : 0;
  }

  /** How much more may be decoded before some is read. */
  room(): number {
    return MAX_UNREAD - Length.Max - this.unread;
  }

  /** Hands out the oldest `count` unread bytes, or drops them if there is no buffer. */
  take(buffer: Uint8Array | null, offset: number, count: number): void {
    const start = this.position - this.unread;
    this.unread -= count;
    if (!buffer) return;
    const beforeWrap = Math.min(Math.max(-start, 0), count);
    if (start < 0) buffer.set(this.bytes.subarray(start + this.wrap, start + this.wrap + beforeWrap), offset);
    if (beforeWrap < count) buffer.set(this.bytes.subarray(start + beforeWrap, start + count), offset + beforeWrap);
  }

  private grow(): void {
    const size = grownSize(this.position + 1, this.fullSize);
    const bytes = new Uint8Array(size + OVERSHOOT);
    bytes.set(this.bytes.subarray(0, this.position));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.size = size;
  }

  private wrapAround(): void {
    this.bytes.copyWithin(0, this.size, this.position);
    this.position -= this.size;
    this.wrap = this.size;
  }
}
