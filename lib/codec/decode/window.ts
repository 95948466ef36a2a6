import { copyRange } from '../copy.js';
import { grownSize } from '../growth.js';
import { Context, Length } from '../model.js';
import type { Kernel, AcquireKernel } from './symbol-loop.js';

const { max, min } = Math;

/** The window's margins. */
export const enum Ring {
  /** Symbols that start within this many bytes can be undone. */
  UndoSize = 512,
  /** Room for those, and for a whole match past the symbol loop's limit, copied a word at a time. */
  Slack = 2 * UndoSize,
  /** Decoded bytes that may wait to be read. */
  MaxUnread = 1 << 16,
  /** A larger ring is copied to its successor ahead of time, `CopyPace` bytes for each byte decoded. */
  MaxQuickCopy = 1 << 18,
  CopyPace = 16,
  /** A window that holds more than this stays out of a kernel, since it would have to move at once. */
  MaxMoveToKernel = 1 << 21,
  /** A kernel never grows, so it starts with room for the whole dictionary, unless that is larger than this. */
  MaxFirstKernel = (64 << 20) + 4 * Slack,
  /** Indices must stay int32. */
  MaxDictionary = 3 << 29,
}

/** A place in the data, to go back to. */
export interface WindowMark {
  readonly position: number;
  readonly wrap: number;
  readonly lapped: number;
}

/**
 * The decoded data: a ring that holds the dictionary and the unread bytes. It grows with the data,
 * and wraps only once it has its full size. A match never wraps as it is written: it spills past
 * the ring's end, and `makeRoom` moves the spill to the start.
 */
export class DecoderWindow {
  bytes = new Uint8Array(0);
  view = new DataView(this.bytes.buffer);
  /** Where the next byte goes. */
  position = 0;
  /** Added to `position`, gives the data position modulo 16. */
  positionBias = 0;
  /** The ring's size once it has wrapped, and 0 before: nothing lies behind index 0 until then. */
  wrap = 0;
  dictionarySize = 0;
  /** How many of the bytes before `position` have not been read. Whoever adds bytes counts them here. */
  unread = 0;
  /** Whose memory `bytes` is, if anyone's. */
  kernel: Kernel | null = null;
  private acquireKernel: AcquireKernel | null = null;
  private size = 0;
  private fullSize = 0;
  /** The data before index 0 of this lap. */
  private lapped = 0;
  /** The most data there has been before a `rewind`. */
  private furthest = 0;
  /** The next storage, which has the first `copied` bytes. */
  private successor: Uint8Array<ArrayBuffer> | null = null;
  private successorKernel: Kernel | null = null;
  private copied = 0;

  /** `onMove` is told of each change of kernel, while the old one is still good. */
  constructor(private readonly onMove: (kernel: Kernel | null) => void) {}

  /**
   * Empties the dictionary, and drops what is unread. The storage is kept, but none of its contents can
   * be reached. The ring holds `spare` bytes more than it must, for `rewind`.
   */
  reset(dictionarySize: number, spare = 0): void {
    this.dictionarySize = min(dictionarySize, Ring.MaxDictionary) | 0;
    const kept = min(max(dictionarySize + spare, Ring.MaxUnread), Ring.MaxDictionary);
    this.fullSize = (kept + Ring.Slack + Context.MaxPositionStates - 1) & -Context.MaxPositionStates;
    this.fitSize();
    this.position = this.positionBias = this.wrap = this.unread = this.lapped = this.furthest = 0;
    this.dropSuccessor();
  }

  /** Moves into a kernel's memory, if that is quick and `take` gives one. */
  moveToKernel(take: AcquireKernel): void {
    const held = this.wrap > 0 ? this.wrap + Ring.Slack : this.position;
    const kernel = !this.kernel && held <= Ring.MaxMoveToKernel && take(this.kernelSize(0));
    if (!kernel) return;
    this.acquireKernel = take;
    this.dropSuccessor();
    copyRange(this.bytes, 0, kernel.storage, 0, held);
    this.moveTo(kernel.storage, kernel);
  }

  /** Gives back the kernels, with all the data in them. */
  releaseKernels(): void {
    this.dropSuccessor();
    if (this.kernel) this.moveTo(new Uint8Array(0), null);
  }

  /** Gives the position before which symbols may start, to decode about `wanted` bytes. */
  makeRoom(wanted: number): number {
    if (this.position >= this.size && this.size < this.fullSize) this.grow();
    if (this.position >= this.size) this.wrapAround();
    const limit = min(this.size, this.position + min(wanted, this.room())) | 0;
    if (this.size > Ring.MaxQuickCopy && this.size < this.fullSize) {
      const due = min(this.size - Ring.CopyPace * (this.size - limit), this.position);
      if (due > this.copied) this.copyToSuccessor(due);
    }
    return limit;
  }

  /** Adds bytes that were not coded. They must end by the position that `makeRoom` gave. */
  append(source: Uint8Array, offset = 0, count = source.length - offset): void {
    copyRange(source, offset, this.bytes, this.position, count);
    this.position += count;
  }

  /** The latest byte, or 0 at a member's start. */
  lastByte(): number {
    const end = this.position || this.wrap;
    return end > 0 ? this.bytes[end - 1] : 0;
  }

  /** How much more may be decoded before some is read. */
  room(): number {
    return Ring.MaxUnread - Length.Max - this.unread;
  }

  /** Hands out the oldest `count` unread bytes, or drops them if there is no buffer. */
  take(buffer: Uint8Array | null, offset: number, count: number): void {
    const start = this.position - this.unread;
    this.unread -= count;
    if (!buffer) return;
    const beforeWrap = start < 0 ? min(-start, count) : 0;
    if (beforeWrap > 0) copyRange(this.bytes, start + this.wrap, buffer, offset, beforeWrap);
    if (beforeWrap < count) copyRange(this.bytes, start + beforeWrap, buffer, offset + beforeWrap, count - beforeWrap);
  }

  /** The present place. */
  mark(): WindowMark {
    return { position: this.position, wrap: this.wrap, lapped: this.lapped };
  }

  /** Goes back to a mark, with nothing unread. Gives false, and does nothing, if its dictionary has been overwritten. */
  rewind({ position, wrap, lapped }: WindowMark): boolean {
    const furthest = max(this.furthest, this.lapped + this.position);
    if (furthest - max(lapped + position - this.dictionarySize, 0) > this.fullSize - Ring.UndoSize) return false;
    Object.assign(this, { position, wrap, lapped, furthest, unread: 0, copied: min(this.copied, position) });
    return true;
  }

  private copyToSuccessor(end: number): Uint8Array<ArrayBuffer> {
    if (!this.successor) {
      const size = grownSize(min(max(this.size, this.position) + 1, this.fullSize), this.fullSize);
      this.successorKernel = this.kernel && (this.acquireKernel?.(this.kernelSize(size), true) ?? null);
      this.successor = this.successorKernel?.storage ?? new Uint8Array(size + Ring.Slack);
    }
    copyRange(this.bytes, this.copied, this.successor, this.copied, end - this.copied);
    this.copied = end;
    return this.successor;
  }

  private grow(): void {
    this.moveTo(this.copyToSuccessor(this.position), this.successorKernel);
    this.successorKernel = null;
    this.dropSuccessor();
    // The last match may have spilled past so small a step.
    if (this.position >= this.size && this.size < this.fullSize) this.grow();
  }

  /** The storage to ask of a kernel, for a ring of at least `size` bytes. */
  private kernelSize(size: number): number {
    return max(size, min(this.fullSize, Ring.MaxFirstKernel)) + Ring.Slack;
  }

  private moveTo(bytes: Uint8Array<ArrayBuffer>, kernel: Kernel | null): void {
    if (kernel !== this.kernel) this.onMove(kernel);
    this.kernel?.release();
    this.kernel = kernel;
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.fitSize();
  }

  private fitSize(): void {
    this.size = min(this.fullSize, max(this.bytes.length - Ring.Slack, 0));
  }

  private dropSuccessor(): void {
    this.successorKernel?.release();
    this.successor = this.successorKernel = null;
    this.copied = 0;
  }

  private wrapAround(): void {
    this.bytes.copyWithin(0, this.size, this.position);
    this.position -= this.size;
    this.lapped += this.size;
    this.wrap = this.size;
  }
}
