import { copyRange } from '../copy.js';
import { grownSize } from '../growth.js';
import { Context } from '../model.js';

const { ceil, max, min } = Math;

const enum Margin {
  /** The most that a parser may look past a position, and that a match finder may lag behind it. */
  Lookahead = 1 << 13,
  /** Zeros after the data, so that word loads near the end stay in bounds and do not depend on old contents. */
  Padding = 16,
  /** So many bytes are moved at once, even by a write. More are left to `maintain`. */
  QuickMove = 300_000,
}

/** Upkeep counts toward a work limit: a copy of this many bytes, as one byte of coding. */
const enum MaintenanceCost {
  CopiedBytes = 256,
}

/** Bytes `from` up to `to` of `source` that have yet to be moved into the window. */
interface Move {
  readonly source: Uint8Array;
  from: number;
  readonly to: number;
}

/**
 * The input: `bytes[position..end)` is still to be coded, and the dictionary lies before it. The storage
 * follows what is held, up to the capacity. Nothing may be coded while it `needsMaintenance`.
 */
export class EncoderWindow {
  bytes = new Uint8Array(Margin.Padding);
  view = new DataView(this.bytes.buffer);
  position = 0;
  end = 0;
  /** Where the stream began, or 0 once that has slid out. No match reaches before it. */
  start = 0;
  /** Added to an index, gives the stream position modulo 16. */
  positionBias = 0;
  private readonly capacity: number;
  /** A long slide that frees less than this is not worth its copy. */
  private readonly minSlide: number;
  /** What still lies in outgrown storage. */
  private readonly moves: Move[] = [];
  /** In a long slide, the bytes before this index have been moved down. Otherwise 0. */
  private slidTo = 0;

  /** `onSlide` is told how far the contents have moved down. */
  constructor(
    readonly dictionarySize: number,
    minCapacity: number,
    private readonly onSlide: (shift: number) => void,
  ) {
    const promised = max(2 * dictionarySize, minCapacity);
    this.capacity = promised + 2 * Margin.Lookahead;
    this.minSlide = (promised - dictionarySize) >> 1;
  }

  /** Starts a stream at `position`. */
  restart(): void {
    this.start = this.position;
    this.resetPositionBias();
  }

  /** Makes `position` count as the stream position 0. */
  resetPositionBias(): void {
    this.positionBias = -this.position & (Context.MaxPositionStates - 1);
  }

  /** How many bytes `append` can take. */
  room(): number {
    if (this.slidTo > 0) return this.size() - this.end;
    return this.capacity - this.end + (this.isQuickToMove(0) ? this.staleSize() : 0);
  }

  /** Adds a copy of `count` bytes. */
  append(source: Uint8Array, offset: number, count: number): void {
    const fits = this.end + count <= this.size();
    // The room that counted on a quick move must still be there after this write.
    if (this.isQuickToMove(0) && (!fits || !this.isQuickToMove(count))) this.moveQuickly(count);
    else if (!fits) this.growLater(this.end + count);
    const { bytes, view } = this;
    copyRange(source, offset, bytes, this.end, count);
    const end = (this.end += count);
    for (let index = end; index < end + Margin.Padding; index += 4) view.setInt32(index, 0);
  }

  /** Whether a long move is due, or under way. */
  needsMaintenance(): boolean {
    if (this.moves.length > 0 || this.slidTo > 0) return true;
    if (this.position !== this.start && this.capacity - this.end >= this.minSlide >> 1) return false;
    return this.staleSize() >= this.minSlide && !this.isQuickToMove(0);
  }

  /** Does a part of that move, and gives the work done. */
  maintain(budget: number): number {
    const most = budget * MaintenanceCost.CopiedBytes;
    return ceil(
      (this.moves.length > 0 ? this.continueGrowth(most) : this.continueSlide(most)) / MaintenanceCost.CopiedBytes,
    );
  }

  /** Takes the contents of a window that has the same settings, and needs no upkeep. */
  copyFrom(other: EncoderWindow): void {
    if (this.size() < other.end) this.allocate(other.size());
    copyRange(other.bytes, 0, this.bytes, 0, other.end + Margin.Padding);
    ({ position: this.position, end: this.end, start: this.start, positionBias: this.positionBias } = other);
    this.moves.length = this.slidTo = 0;
  }

  private size(): number {
    return this.bytes.length - Margin.Padding;
  }

  /** How many leading bytes no match can reach any more. */
  private staleSize(): number {
    return max(this.start, this.position - this.dictionarySize - Margin.Lookahead);
  }

  private isQuickToMove(extra: number): boolean {
    return this.end + extra - this.staleSize() <= Margin.QuickMove && this.moves.length === 0;
  }

  /** Drops what is stale, and makes room for `count` bytes. Storage that a burst left far too large is given up. */
  private moveQuickly(count: number): void {
    const { bytes, end } = this;
    const shift = this.staleSize();
    const needed = end - shift + count;
    const size = this.size();
    // With an eighth to spare, slides are rare.
    const roomy = min(shift > 0 ? needed + (needed >> 3) : needed, this.capacity);
    if (roomy <= size && size <= 4 * (needed + this.dictionarySize)) {
      bytes.copyWithin(0, shift, end);
    } else {
      // A stream that is read as it is written needs little more than its dictionary.
      const steady = min(this.dictionarySize + 5 * Margin.Lookahead, this.capacity);
      this.allocate(grownSize(roomy, roomy <= steady && steady <= Margin.QuickMove ? steady : this.capacity));
      copyRange(bytes, shift, this.bytes, 0, end - shift);
    }
    if (shift > 0) this.followSlide(shift);
  }

  private growLater(needed: number): void {
    const move = { source: this.bytes, from: this.moves[this.moves.length - 1]?.to ?? this.staleSize(), to: this.end };
    this.allocate(grownSize(needed, this.capacity));
    this.moves.push(move);
  }

  private continueGrowth(most: number): number {
    const move = this.moves[0];
    const count = min(move.to - move.from, most);
    copyRange(move.source, move.from, this.bytes, move.from, count);
    move.from += count;
    if (move.from === move.to) this.moves.shift();
    return max(count, 1);
  }

  private continueSlide(most: number): number {
    const shift = this.staleSize();
    const from = this.slidTo || shift;
    const end = this.end + Margin.Padding;
    const count = min(end - from, most);
    this.bytes.copyWithin(from - shift, from, from + count);
    // A write may yet replace the padding, so only the last step counts that as moved.
    this.slidTo = from + count === end ? 0 : min(from + count, this.end);
    if (this.slidTo === 0) this.followSlide(shift);
    return count;
  }

  private followSlide(shift: number): void {
    this.start = 0;
    this.position -= shift;
    this.end -= shift;
    this.positionBias = (this.positionBias + shift) & (Context.MaxPositionStates - 1);
    this.onSlide(shift);
  }

  private allocate(size: number): void {
    this.bytes = new Uint8Array(size + Margin.Padding);
    this.view = new DataView(this.bytes.buffer);
  }
}
