import { matchLength } from '../../compare.js';
import { max, min } from '../../integers.js';
import type { EncoderWindow } from '../../window.js';
import { Batch } from '../batch.js';
import { foundMatches } from '../found.js';
import { FreshArray } from '../fresh-array.js';
import { MatchFinder, type SearchSettings } from '../match-finder.js';
import { type Block, Gram } from './block.js';
import { PartTrees } from './part-trees.js';
import { Cell, Parts } from './parts.js';
import { Repeats, Span } from './repeats.js';

const { clz32 } = Math;
const found = foundMatches;

/** From this size on, a block's cells could not all be indexed. */
export const MAX_BLOCK_SIZE = 1 << 28;

const enum Match {
  /** Enough for the longest. */
  LengthBits = 9,
  /** `findShort` compares this many bytes. */
  Compared = 8,
}

/** How many positions each step of the sort gets through, for the work of coding one byte. */
const enum Pace {
  Repeats = 8,
  Parts = 2,
  Trees = 1,
}

/** By gram width. A far match this short is not worth coding, and small tables stay in the cache. */
const HASH_BITS = [0, 0, 12, 16, 17];

/** How the block finder looks. */
export interface BlockSettings extends SearchSettings {
  /** How many of a long repeat's first positions are searched, and how many of its last. */
  readonly repeatHead: number;
  readonly repeatTail: number;
}

/**
 * The finder for a stream that is all in the window. A tree spends most of its time waiting for memory.
 * This one first sorts the positions into parts that fit the cache, searches those, and notes each
 * position's two longest matches. Shorter grams come from hash tables, as the parser goes.
 */
export class BlockFinder extends MatchFinder {
  /** The window index of the block's start. */
  private origin: number;
  /** The steps of the sort, while it is under way. */
  private sorting: Generator<void, void, number> | null = null;
  /** Null until the block is sorted. */
  private parts: Parts | null = null;
  private readonly lengthBits: number;
  private spans: Int32Array = new Int32Array(0);
  /** The first span that ends after the batch's start. */
  private span = 0;
  /** A cell for each position in the batch. */
  private readonly notes = new Int32Array(Batch.Size * Cell.Size);

  constructor(
    window: EncoderWindow,
    private readonly settings: BlockSettings,
  ) {
    super(window, { ...settings, grams: [...settings.grams, Gram.Width] }, settings.grams);
    this.origin = window.position;
    this.lengthBits = min(clz32(min(window.end - window.position, window.dictionarySize)), Match.LengthBits);
    this.restart();
  }

  override slide(shift: number): void {
    super.slide(shift);
    this.origin -= shift;
  }

  upkeep(budget: number): number {
    if (this.parts) return 0;
    const work = Math.min(budget, 1 << 16);
    (this.sorting ??= this.sort()).next(work);
    return work;
  }

  override release(): void {
    this.sorting?.return();
  }

  readyEnd(): number {
    return this.window.end;
  }

  find(index: number): number {
    if (index < this.batchStart || (index >= this.batchEnd && !this.advanceTo(index))) return 0;
    const { start, dictionarySize } = this.window;
    const reach = min((index - start) | 0, dictionarySize);
    const { lengthBits, notes } = this;
    const maxLength = ((1 << lengthBits) - 1) | 0;
    const cell = ((index - this.batchStart) * Cell.Size) | 0;
    const longest = notes[cell];
    const second = notes[cell | Cell.Second];
    // A short gram's latest position is also the nearest, so it is worth more than its gram if it is the shortest.
    let size = this.findShort(index, reach, min(max(second & maxLength, Gram.Width), Match.Compared));
    found[size] = second & maxLength;
    found[size + 1] = second >>> lengthBits;
    size += +(second !== 0) << 1;
    const length = longest & maxLength;
    found[size] = length === maxLength ? this.measure(index, longest >>> lengthBits, length) : length;
    found[size + 1] = longest >>> lengthBits;
    return size + (+(longest !== 0) << 1);
  }

  private measure(index: number, distance: number, known: number): number {
    const { view, end } = this.window;
    return matchLength(view, index, distance, known, min((end - index) | 0, this.enough));
  }

  /** Takes in batches until one holds `index`. Gives false if its grams are not whole. */
  private advanceTo(index: number): boolean {
    const last = this.window.end - Gram.Width + 2;
    if (index >= last) return false;
    do {
      this.batchStart = this.batchEnd;
      this.batchEnd = Math.min(this.batchStart + Batch.Size, last);
      const hasSorted = this.noteBatch(index < this.batchEnd);
      if (hasSorted) this.insertBatch(this.tables, this.batchStart, this.batchEnd - this.batchStart);
    } while (index >= this.batchEnd);
    return true;
  }

  /** Reads the batch's notes, and if it `isWanted` makes those in the spans. Gives false if it all lies in spans. */
  private noteBatch(isWanted: boolean): boolean {
    const { spans, notes } = this;
    const start = this.batchStart - this.origin;
    const end = this.batchEnd - this.origin;
    const sortedEnd = min(end, this.window.end - this.origin - Gram.Width + 1);
    let hasSorted = false;
    for (let place = start; place < sortedEnd;) {
      if (place >= spans[this.span + Span.End]) this.span += Span.Size;
      const isSorted = place < spans[this.span + Span.Start];
      const stop = min(sortedEnd, spans[this.span + (isSorted ? Span.Start : Span.End)]);
      if (isSorted) this.parts!.read(place, stop, notes, (place - start) * Cell.Size);
      else if (isWanted) this.noteSpan(place, stop, (place - start) * Cell.Size);
      hasSorted ||= isSorted;
      place = stop;
    }
    if (sortedEnd < end) notes.fill(0, max(sortedEnd - start, 0) * Cell.Size);
    return hasSorted;
  }

  private noteSpan(start: number, end: number, first: number): void {
    const { spans, notes, lengthBits } = this;
    const repeatEnd = spans[this.span + Span.End] + this.settings.repeatTail;
    const most = min(this.enough, (1 << lengthBits) - 1);
    const distance = spans[this.span + Span.Distance] << lengthBits;
    for (let place = start, cell = first; place < end; place++, cell += Cell.Size) {
      notes[cell] = distance | min(repeatEnd - place, most);
      notes[cell | Cell.Second] = 0;
    }
  }

  /** Takes the budget for each step from `next`. */
  private *sort(): Generator<void, void, number> {
    const { bytes, end, dictionarySize: reach } = this.window;
    const { repeatHead, repeatTail } = this.settings;
    const block: Block = {
      view: new DataView(bytes.buffer, this.origin),
      bytes: bytes.subarray(this.origin),
      size: end - this.origin,
      reach,
      lengthBits: this.lengthBits,
    };
    const repeats = new Repeats(block, repeatHead, repeatTail);
    while (repeats.fresh.touch(yield) > 0);
    while (!repeats.advance(Pace.Repeats * (yield)));
    const parts = new Parts(block, repeats.spans);
    while (!parts.advance(Pace.Parts * (yield)));
    parts.startPlacing();
    for (const cells = new FreshArray(parts.cells); cells.touch(yield) > 0;);
    while (!parts.advance(Pace.Parts * (yield)));
    const trees = new PartTrees(block, parts, this.settings);
    try {
      while (!trees.advance(Pace.Trees * (yield)));
    } finally {
      trees.release();
    }
    for (const table of this.tables) table.resize(Math.min(HASH_BITS[table.width], 30 - clz32(block.size)));
    this.spans = repeats.spans;
    parts.rewind();
    this.parts = parts;
    this.sorting = null;
  }
}
