import { copyRange } from '../copy.js';
import { grownSize } from '../growth.js';
import { Context, Length } from '../model.js';
import type { DecoderKernel, AcquireKernel } from './symbol-loop.js';

const { max, min } = Math;

/** The sizes and limits of the window's ring buffer, in bytes. */
export const enum Ring {
  /** Symbols that start within this many bytes can be undone if the input turns out to end inside one of them. */
  UndoSize = 512,
  /**
   * Extra room for the symbols that may be undone, and for a whole match that runs past the output limit and is copied
   * a word at a time. The ring is this much larger than the dictionary, so that such writes destroy none of it, and the
   * storage is this much larger than the ring.
   */
  Slack = 2 * UndoSize,
  /** Most decoded bytes that may wait to be read. */
  MaxUnread = 1 << 16,
  /** A ring up to this size is copied in one go when it grows. A larger one is copied ahead of time, in steps. */
  MaxQuickCopy = 1 << 18,
  /** Bytes copied ahead of time for each byte decoded. */
  CopyPace = 16,
  /** A window that holds more than this does not move into a kernel, because it would have to be copied in one go. */
  MaxMoveToKernel = 1 << 21,
  /** Enough for the default dictionary of 8 MiB, so that one memory can be reused for most streams. */
  MinKernel = (8 << 20) + (1 << 16),
  /** A kernel's memory cannot grow, so the first kernel gets room for the whole dictionary, up to this size. */
  MaxFirstKernel = (64 << 20) + 4 * Slack,
  /** The largest dictionary that is kept, 1.5 GiB, so that every index fits an int32. */
  MaxDictionary = 3 << 29,
}

/** Returns the index in the ring for `index`, which counts back from the ring's end, `wrap`, if it is negative. */
export function ringIndex(index: number, wrap: number): number {
  // `index >> 31` is -1 for a negative index and otherwise 0, so no branch is needed.
  return (index + ((index >> 31) & wrap)) | 0;
}

/**
 * The decoded data: a ring buffer that holds the dictionary and the unread bytes. It grows with the data, and wraps
 * only once it has reached its full size. A match is always written in one piece: it may spill past the ring's end, and
 * `makeRoom` then moves the spilled bytes to the start.
 */
export class DecoderWindow {
  bytes = new Uint8Array(0);
  view = new DataView(this.bytes.buffer);
  /** The index in `bytes` of the next byte to be decoded. */
  position = 0;
  /** `position + positionBias` equals the position in the data, modulo 16. LZMA uses those low bits as context. */
  positionBias = 0;
  /**
   * The amount to add to a negative index: the ring's size once it has wrapped. It is 0 until then, which means that
   * there is no data before index 0.
   */
  wrap = 0;
  dictionarySize = 0;
  /** How many of the bytes before `position` have not been read. The caller that adds bytes must add their count. */
  unread = 0;
  /** The kernel whose memory holds `bytes`, or null if that is an ordinary array. */
  kernel: DecoderKernel | null = null;
  /** Provides a larger kernel when the ring outgrows the current one. */
  private acquireKernel: AcquireKernel | null = null;
  /** The ring's current size, without the slack after its end. */
  private size = 0;
  /** The size at which the ring stops growing and starts to wrap. */
  private fullSize = 0;
  /** The larger storage that will replace `bytes`. The first `copiedSize` bytes are already in it. */
  private successor: Uint8Array<ArrayBuffer> | null = null;
  private successorKernel: DecoderKernel | null = null;
  private copiedSize = 0;

  /** `onMove` is called whenever the window changes kernel, while the old kernel's memory is still valid. */
  constructor(private readonly onMove: (kernel: DecoderKernel | null) => void) {}

  /**
   * Empties the dictionary and drops the unread bytes. The storage is kept, but no match can reach its old contents.
   * The ring is made `rewindSize` bytes larger than it needs to be, so that `rewind` can go back that far.
   */
  reset(dictionarySize: number, rewindSize = 0): void {
    this.dictionarySize = min(dictionarySize, Ring.MaxDictionary) | 0;
    const historySize = min(max(dictionarySize + rewindSize, Ring.MaxUnread), Ring.MaxDictionary);
    // Rounded up to a multiple of 16, so that wrapping does not change the low bits of the position.
    this.fullSize = (historySize + Ring.Slack + Context.MaxPositionStates - 1) & -Context.MaxPositionStates;
    this.updateSize();
    this.position = this.positionBias = this.wrap = this.unread = 0;
    this.dropSuccessor();
  }

  /** Moves the data into a kernel's memory, if there is little enough to copy and `acquire` returns a kernel. */
  moveToKernel(acquire: AcquireKernel): void {
    const usedSize = this.wrap > 0 ? this.wrap + Ring.Slack : this.position;
    if (this.kernel || usedSize > Ring.MaxMoveToKernel) return;
    const kernel = acquire(this.kernelSize(0));
    if (!kernel) return;
    this.acquireKernel = acquire;
    this.dropSuccessor();
    copyRange(this.bytes, 0, kernel.storage, 0, usedSize);
    this.moveTo(kernel.storage, kernel);
  }

  /** Releases the current kernel and its successor. The data in them is lost. */
  releaseKernels(): void {
    if (this.kernel) this.dropStorage();
    else this.dropSuccessor();
  }

  /** Frees the ring's storage. `reset` must be called before further use. */
  dropStorage(): void {
    this.dropSuccessor();
    this.moveTo(new Uint8Array(0), null);
  }

  /**
   * Grows or wraps the ring if it is full, and returns the output limit for decoding up to about `wanted` bytes.
   * Symbols must start before that position, but the last match may end after it.
   */
  makeRoom(wanted: number): number {
    // After a small increase, the bytes that the last match spilled may already fill the new ring.
    while (this.position >= this.size && this.size < this.fullSize) this.grow();
    if (this.position >= this.size) this.wrapAround();
    const limit = min(this.size, this.position + min(wanted, this.room())) | 0;
    if (this.size > Ring.MaxQuickCopy && this.size < this.fullSize) {
      // Leave at most `CopyPace` bytes uncopied for each free byte, so that the copy ends as the ring fills up.
      const copyEnd = min(this.size - Ring.CopyPace * (this.size - limit), this.position);
      if (copyEnd > this.copiedSize) this.copyToSuccessor(copyEnd);
    }
    return limit;
  }

  /** Appends uncompressed bytes. They must end at or before the limit that `makeRoom` returned. */
  append(source: Uint8Array, offset = 0, count = source.length - offset): void {
    copyRange(source, offset, this.bytes, this.position, count);
    this.position += count;
  }

  /** Returns the last byte decoded, or 0 if the window is empty. */
  lastByte(): number {
    const end = this.position > 0 ? this.position : this.wrap;
    return end > 0 ? this.bytes[end - 1] : 0;
  }

  /** Returns how many more bytes may be decoded before some must be read, allowing for the last match to overrun. */
  room(): number {
    return Ring.MaxUnread - Length.Max - this.unread;
  }

  /** Copies the oldest `count` unread bytes to `buffer`, or discards them if it is null. */
  take(buffer: Uint8Array | null, offset: number, count: number): void {
    const start = this.position - this.unread;
    this.unread -= count;
    if (!buffer) return;
    // A negative start means that the first unread bytes are at the end of the ring.
    const beforeWrap = start < 0 ? min(-start, count) : 0;
    if (beforeWrap > 0) copyRange(this.bytes, start + this.wrap, buffer, offset, beforeWrap);
    if (beforeWrap < count) copyRange(this.bytes, start + beforeWrap, buffer, offset + beforeWrap, count - beforeWrap);
  }

  /** Goes back to earlier values of `position` and `wrap`. The dictionary as it was then must still be in the ring. */
  rewind(position: number, wrap: number): void {
    this.position = position;
    this.wrap = wrap;
    this.copiedSize = min(this.copiedSize, position);
  }

  /** Copies the data before `end` to the successor, which is allocated if need be, and returns the successor. */
  private copyToSuccessor(end: number): Uint8Array<ArrayBuffer> {
    if (!this.successor) {
      const size = grownSize(min(max(this.size, this.position) + 1, this.fullSize), this.fullSize);
      this.successorKernel = this.kernel && (this.acquireKernel?.(this.kernelSize(size), true) ?? null);
      this.successor = this.successorKernel?.storage ?? new Uint8Array(size + Ring.Slack);
    }
    copyRange(this.bytes, this.copiedSize, this.successor, this.copiedSize, end - this.copiedSize);
    this.copiedSize = end;
    return this.successor;
  }

  private grow(): void {
    this.moveTo(this.copyToSuccessor(this.position), this.successorKernel);
    this.successorKernel = null;
    this.dropSuccessor();
  }

  /** Returns the storage size to request from a kernel, for a ring of at least `size` bytes. */
  private kernelSize(size: number): number {
    return max(size, min(this.fullSize, Ring.MaxFirstKernel), Ring.MinKernel) + Ring.Slack;
  }

  /** Switches to storage that already holds the data, and releases the old kernel. */
  private moveTo(bytes: Uint8Array<ArrayBuffer>, kernel: DecoderKernel | null): void {
    if (kernel !== this.kernel) this.onMove(kernel);
    this.kernel?.release();
    this.kernel = kernel;
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.updateSize();
  }

  private updateSize(): void {
    this.size = min(this.fullSize, max(this.bytes.length - Ring.Slack, 0));
  }

  private dropSuccessor(): void {
    this.successorKernel?.release();
    this.successor = this.successorKernel = null;
    this.copiedSize = 0;
  }

  /** Starts the next lap of the ring, beginning with the bytes that spilled past its end. */
  private wrapAround(): void {
    this.bytes.copyWithin(0, this.size, this.position);
    this.position -= this.size;
    this.wrap = this.size;
  }
}
