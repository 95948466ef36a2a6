import { copyRange } from '../copy.js';
import { grownSize } from '../growth.js';
import { Context } from '../model.js';
import { Backend, type Resize } from '../encoder-backend.js';

const { ceil, max, min } = Math;

const enum Margin {
  /** The furthest that a parser may look past a position, and that a match finder may lag behind it. */
  Lookahead = 1 << 13,
  /**
   * This many zeros follow the data, so that word loads near the end stay in bounds and do not depend on old contents.
   */
  Padding = 16,
  /** What the buffer needs beyond the dictionary, for writes of up to about 4 KiB, and of up to 16 KiB. */
  ShortWrites = 3 * Lookahead,
  LongWrites = 5 * Lookahead,
  /** Up to this many bytes are moved in one go, even during a write. Larger moves are left to `maintain`. */
  QuickMove = 300_000,
}

/** Maintenance counts toward the work limit. */
const enum MaintenanceCost {
  /** Copying this many bytes counts as much as coding one. */
  CopiedBytes = 256,
}

/**
 * The bytes `source[from..to)` of an outgrown buffer, which have yet to be copied to the same indices in the new one.
 */
interface Move {
  readonly source: Uint8Array;
  from: number;
  readonly to: number;
}

/**
 * The encoder's input. `bytes[position..end)` has yet to be coded, and the dictionary lies just before it.
 *
 * The buffer is sized to its contents, up to a fixed capacity. Room is regained by sliding: moving the contents down
 * over the bytes that no match can reach. Long slides and copies are done in steps by `maintain`, and nothing may be
 * coded while `needsMaintenance` returns true.
 */
export class EncoderWindow {
  /** Allocates the buffer. The parser and the finder, which have the window, use it too. */
  backend = new Backend();
  bytes: Uint8Array = new Uint8Array(Margin.Padding);
  view: DataView = new DataView(this.bytes.buffer);
  position = 0;
  end = 0;
  /** The index at which the stream began, or 0 once that byte has slid out. No match may reach before it. */
  start = 0;
  /** Adding this to an index yields the stream position modulo 16, which is all that the model needs of it. */
  positionBias = 0;
  private readonly capacity: number;
  /** A long slide that would free fewer bytes than this is not worth the copying. */
  private readonly minSlide: number;
  /** The data that is still in outgrown buffers, oldest first. */
  private readonly moves: Move[] = [];
  /** During a long slide, the bytes before this index have been moved down. It is 0 at all other times. */
  private slidTo = 0;
  /** In a kernel, each new buffer is a view of the same bytes. A move then copies them onto themselves, harmlessly. */
  private resizeBuffer: Resize<Uint8Array> | null = null;

  /** `onSlide` is called after each slide, with the number of bytes by which the contents have moved down. */
  constructor(
    readonly dictionarySize: number,
    minCapacity: number,
    private readonly onSlide: (shift: number) => void,
  ) {
    const nominalSize = max(2 * dictionarySize, minCapacity);
    this.capacity = nominalSize + 2 * Margin.Lookahead;
    this.minSlide = (nominalSize - dictionarySize) >> 1;
  }

  /** Returns the most bytes that the buffer can take up. */
  maxBufferSize(): number {
    return this.capacity + Margin.Padding;
  }

  /** Moves the contents to a buffer from another backend, which will not have to grow past `maxSize` bytes. */
  moveTo(backend: Backend, maxSize: number): void {
    const { bytes } = this;
    this.backend = backend;
    this.resizeBuffer = backend.reserve(Uint8Array, maxSize);
    this.allocate(this.size());
    copyRange(bytes, 0, this.bytes, 0, this.end + Margin.Padding);
  }

  /** Drops the contents and the buffer, which leaves the window as it was when it was created. */
  clear(): void {
    this.backend = new Backend();
    this.resizeBuffer = null;
    this.allocate(0);
    this.position = this.end = this.start = this.positionBias = this.moves.length = this.slidTo = 0;
  }

  /** Starts a stream at `position`. */
  restart(): void {
    this.start = this.position;
    this.resetPositionBias();
  }

  /** Makes `position` count as stream position 0. */
  resetPositionBias(): void {
    this.positionBias = -this.position & (Context.MaxPositionStates - 1);
  }

  /**
   * Returns how many bytes `append` can accept. Stale bytes count as room if a quick move can drop them. During a long
   * slide the buffer cannot grow, so only its free end counts.
   */
  room(): number {
    if (this.slidTo > 0) return this.size() - this.end;
    return this.capacity - this.end + (this.isQuickToMove(0) ? this.staleSize() : 0);
  }

  /** Appends a copy of `count` bytes of `source`, from `offset` on. `count` must not exceed `room()`. */
  append(source: Uint8Array, offset: number, count: number): void {
    const fits = this.end + count <= this.size();
    // `room` counts stale bytes only while a quick move is possible. If this write would make the contents too large
    // for one, they are moved now, so that the room already reported is not lost.
    if (this.isQuickToMove(0) && (!fits || !this.isQuickToMove(count))) this.moveQuickly(count);
    else if (!fits) this.growLater(this.end + count);
    const { bytes, view } = this;
    copyRange(source, offset, bytes, this.end, count);
    const end = (this.end += count);
    for (let index = end; index < end + Margin.Padding; index += 4) view.setInt32(index, 0);
  }

  /** Returns whether a long slide or copy is under way, or should start. */
  needsMaintenance(): boolean {
    if (this.moves.length > 0 || this.slidTo > 0) return true;
    // A new stream must accept as much input as the first did, so the bytes of the old one are dropped at its start.
    const isAtStreamStart = this.position === this.start;
    const isNearlyFull = this.capacity - this.end < Math.floor(this.minSlide / 2);
    const freesEnough = this.staleSize() >= this.minSlide;
    // A slide that is quick is left to `append`.
    return (isAtStreamStart || isNearlyFull) && freesEnough && !this.isQuickToMove(0);
  }

  /** Does as much of the long slide or copy as `budget` allows, and returns the work done. */
  maintain(budget: number): number {
    const maxBytes = budget * MaintenanceCost.CopiedBytes;
    const copiedSize = this.moves.length > 0 ? this.continueGrowth(maxBytes) : this.continueSlide(maxBytes);
    return ceil(copiedSize / MaintenanceCost.CopiedBytes);
  }

  /** Copies the contents of `other`, which must have the same settings and must not need maintenance. */
  copyFrom(other: EncoderWindow): void {
    if (this.size() < other.end) this.allocate(other.size());
    copyRange(other.bytes, 0, this.bytes, 0, other.end + Margin.Padding);
    ({ position: this.position, end: this.end, start: this.start, positionBias: this.positionBias } = other);
    this.moves.length = this.slidTo = 0;
  }

  /** Returns how many bytes of data the current buffer can hold. */
  private size(): number {
    return this.bytes.length - Margin.Padding;
  }

  /** Returns how many bytes at the start of the buffer no match can reach any more. */
  private staleSize(): number {
    return max(this.start, this.position - this.dictionarySize - Margin.Lookahead);
  }

  /** Returns whether the bytes still needed, plus `extra` more, can be moved in one go. */
  private isQuickToMove(extra: number): boolean {
    return this.end + extra - this.staleSize() <= Margin.QuickMove && this.moves.length === 0;
  }

  /**
   * Drops the stale bytes and makes room for `count` more, in one go. If a burst of input has left the buffer far too
   * large, it is replaced with a smaller one.
   */
  private moveQuickly(count: number): void {
    const { bytes, end } = this;
    const shift = this.staleSize();
    const needed = end - shift + count;
    // An eighth is added as spare room, so that slides are rare.
    const wantedSize = min(shift > 0 ? needed + (needed >> 3) : needed, this.capacity);
    const isFarTooLarge = this.size() > 4 * (needed + this.dictionarySize);
    if (wantedSize <= this.size() && !isFarTooLarge) {
      bytes.copyWithin(0, shift, end);
    } else {
      this.allocate(grownSize(wantedSize, this.finalSizeFor(wantedSize)));
      copyRange(bytes, shift, this.bytes, 0, end - shift);
    }
    if (shift > 0) this.finishSlide(shift);
  }

  /** Returns the size that the buffer is expected to end up with, now that it must hold `wantedSize` bytes. */
  private finalSizeFor(wantedSize: number): number {
    // A stream that is read as fast as it is written needs little more than its dictionary, and less if writes are
    // short.
    const hasShortWrites = wantedSize <= this.dictionarySize + Margin.ShortWrites;
    const steadySize = min(
      this.dictionarySize + (hasShortWrites ? Margin.ShortWrites : Margin.LongWrites),
      this.capacity,
    );
    const isReadPromptly = wantedSize <= steadySize;
    // So tight a buffer slides often, which is affordable only if each slide is quick.
    const slidesQuickly = steadySize <= Margin.QuickMove;
    return isReadPromptly && slidesQuickly ? steadySize : this.capacity;
  }

  /** Allocates a buffer for at least `needed` bytes, and leaves it to `maintain` to copy the old contents. */
  private growLater(needed: number): void {
    const move = { source: this.bytes, from: this.moves[this.moves.length - 1]?.to ?? this.staleSize(), to: this.end };
    this.allocate(grownSize(needed, this.capacity));
    this.moves.push(move);
  }

  /**
   * Copies up to `maxBytes` from the oldest outgrown buffer. Returns how many, but at least 1, since no work would mean
   * that maintenance is finished.
   */
  private continueGrowth(maxBytes: number): number {
    const move = this.moves[0];
    const count = min(move.to - move.from, maxBytes);
    copyRange(move.source, move.from, this.bytes, move.from, count);
    move.from += count;
    if (move.from === move.to) this.moves.shift();
    return max(count, 1);
  }

  /** Moves up to `maxBytes` down as one step of a long slide, and returns how many. */
  private continueSlide(maxBytes: number): number {
    const shift = this.staleSize();
    const from = this.slidTo || shift;
    const end = this.end + Margin.Padding;
    const count = min(end - from, maxBytes);
    this.bytes.copyWithin(from - shift, from, from + count);
    // A write between steps may overwrite the padding, so only the last step counts the padding as moved.
    this.slidTo = from + count === end ? 0 : min(from + count, this.end);
    if (this.slidTo === 0) this.finishSlide(shift);
    return count;
  }

  /** Updates the indices after the contents have moved down by `shift`, and calls `onSlide`. */
  private finishSlide(shift: number): void {
    this.start = 0;
    this.position -= shift;
    this.end -= shift;
    this.positionBias = (this.positionBias + shift) & (Context.MaxPositionStates - 1);
    this.onSlide(shift);
  }

  private allocate(size: number): void {
    const length = size + Margin.Padding;
    this.bytes = this.resizeBuffer?.(length) ?? new Uint8Array(length);
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, length);
  }
}
