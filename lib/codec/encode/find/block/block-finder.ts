import { matchLength } from '../../compare.js';
import { max, min } from '../../integers.js';
import type { EncoderWindow } from '../../window.js';
import { Batch } from '../batch.js';
import { foundMatches } from '../found-matches.js';
import { Prefaulter } from '../prefaulter.js';
import { MatchFinder, type SearchSettings } from '../match-finder.js';
import { type Block, Prefix } from './block.js';
import { TreeStore } from './tree-store.js';
import { PartitionTrees } from './partition-trees.js';
import { treeWorkspace } from './tree-walk.js';
import { Cell, partitionBitsFor, Partitions } from './partitions.js';
import { createAnchorTable, LongRepeats, RepeatSpan } from './long-repeats.js';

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
  LongRepeats = 8,
  Partitions = 2,
  Trees = 1,
}

/** The sort takes about this much work for each byte, and this share of a block's time. Only progress reports use them. */
const SORT_WORK = 1 / Pace.LongRepeats + 2 / Pace.Partitions + 1 / Pace.Trees;
const SORT_SHARE = 0.4;

/** By gram width. A far match this short is not worth coding, and small tables stay in the cache. */
const HASH_BITS = [0, 0, 12, 16, 17, 17, 17, 17, 17];

/** How the block finder looks. */
export interface BlockSettings extends SearchSettings {
  /** How many of a long repeat's first positions are searched, and how many of its last. */
  readonly repeatHead: number;
  readonly repeatTail: number;
}

/**
 * The finder for data that comes a block at a time: all at once, or in a series. A tree spends most of its time waiting for memory.
 * This one first sorts the positions into parts that fit the cache, searches those, and notes each
 * position's two longest matches. Shorter grams come from hash tables, as the parser goes.
 */
export class BlockFinder extends MatchFinder {
  /** The window indices of the block's index 0, and of its end. */
  private origin = 0;
  private end: number;
  /** The steps of the sort, while it is under way. */
  private sorting: Generator<void, void, number> | null = null;
  private sortWork = 0;
  /** Null until the block is sorted. */
  private partitions: Partitions | null = null;
  private readonly lengthBits: number;
  private spans: Int32Array = new Int32Array(0);
  /** The first span that ends after the batch's start. */
  private span = 0;
  /** A cell for each position in the batch. */
  private readonly notes = new Int32Array(Batch.Size * Cell.Size);

  private readonly anchors: Int32Array;
  private readonly cells: Int32Array;
  private readonly partitionBits: number;
  /** Null if there is only one block. */
  private readonly treeStore: TreeStore | null;
  /** A series of blocks has one place for its parts' trees, large enough for any. */
  private readonly saveArea: Uint8Array | undefined;
  private isFirstSort = true;
  private readonly hasLongPrefix: boolean;

  /** No block is larger than `maxSize`. Unless `isSeries`, there is only one, with no data before it. */
  constructor(
    window: EncoderWindow,
    private readonly settings: BlockSettings,
    private readonly maxSize: number,
    isSeries: boolean,
  ) {
    super(window, { ...settings, prefixWidths: [...settings.prefixWidths, Prefix.Width] }, settings.prefixWidths);
    const heldSize = isSeries ? window.dictionarySize + maxSize : maxSize;
    const maxDistance = min(heldSize, window.dictionarySize);
    this.lengthBits = min(clz32(maxDistance), Match.LengthBits);
    this.hasLongPrefix = settings.prefixWidths.some((width) => width > Prefix.Width);
    this.partitionBits = partitionBitsFor(heldSize);
    this.anchors = createAnchorTable(maxDistance);
    this.cells = new Int32Array(maxSize * Cell.Size);
    this.treeStore = isSeries ? new TreeStore(1 << this.partitionBits) : null;
    this.saveArea = isSeries ? treeWorkspace.createSaveArea() : undefined;
    for (const table of this.tables) table.resize(Math.min(HASH_BITS[table.width], 30 - clz32(heldSize)));
    this.restart();
    this.end = window.position;
  }

  /** Starts on the next `size` bytes, once all before them have been coded. */
  startBlock(size: number): void {
    const { position, start, dictionarySize } = this.window;
    this.origin = max(start, position - dictionarySize);
    this.batchStart = this.batchEnd = position;
    this.end = position + size;
    this.span = this.sortWork = 0;
    this.partitions = null;
    this.sorting = this.sortAll(position - this.origin);
  }

  override slide(shift: number): void {
    super.slide(shift);
    this.origin -= shift;
    this.end -= shift;
  }

  maintain(budget: number): number {
    if (!this.sorting) return 0;
    const work = Math.min(budget, 1 << 16);
    if (this.sorting.next(work).done) this.sorting = null;
    this.sortWork += work;
    return work;
  }

  /** What the sort has done for the bytes not yet coded, counted as bytes of them. */
  workAhead(): number {
    const left = Math.max(this.end - this.window.position, 0);
    return Math.floor(SORT_SHARE * (this.sorting ? Math.min(this.sortWork / SORT_WORK, left) : left));
  }

  override release(): void {
    this.sorting?.return();
  }

  readyEnd(): number {
    return this.end;
  }

  find(index: number): number {
    if (index < this.batchStart || (index >= this.batchEnd && !this.advanceTo(index))) return 0;
    const { start, dictionarySize } = this.window;
    const maxDistance = min((index - start) | 0, dictionarySize);
    const { lengthBits, notes } = this;
    const maxLength = ((1 << lengthBits) - 1) | 0;
    const cell = ((index - this.batchStart) * Cell.Size) | 0;
    const longest = notes[cell];
    const second = notes[cell | Cell.Second];
    // A short gram's latest position is also the nearest, so it is worth more than its gram if it is the shortest.
    let size = this.findShort(index, maxDistance, min(max(second & maxLength, Prefix.Width), Match.Compared));
    if (this.hasLongPrefix && (second & maxLength) > Match.Compared) size = this.findNear(index, size, second);
    found[size] = second & maxLength;
    found[size + 1] = second >>> lengthBits;
    size += +(second !== 0) << 1;
    const length = longest & maxLength;
    found[size] = length === maxLength ? this.measure(index, longest >>> lengthBits, length) : length;
    found[size + 1] = longest >>> lengthBits;
    return size + (+(longest !== 0) << 1);
  }

  /** Adds the long gram's latest position to the `size` numbers, if it is nearer than the note `second`, and so shorter. */
  private findNear(index: number, size: number, second: number): number {
    const { candidates, lengthBits } = this;
    const cell = ((index - this.batchStart) << Batch.RowShift) | (this.mainColumn - 1);
    const distance = (index + this.absoluteOffset - candidates[cell]) | 0;
    if ((distance - 1) >>> 0 >= (second >>> lengthBits) - 1) return size;
    found[size] = matchLength(this.window.view, index, distance, 0, (second & ((1 << lengthBits) - 1)) - 1);
    found[size + 1] = distance;
    return found[size] < Match.Compared ? size : size + 2;
  }

  private measure(index: number, distance: number, known: number): number {
    const { view, end } = this.window;
    return matchLength(view, index, distance, known, min((end - index) | 0, this.compareLimit));
  }

  /** Takes in batches until one holds `index`. Gives false if its grams are not whole. */
  private advanceTo(index: number): boolean {
    const last = this.end - Prefix.Width + 2;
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
    const sortedEnd = min(end, this.end - this.origin - Prefix.Width + 1);
    let hasSorted = false;
    for (let place = start; place < sortedEnd;) {
      if (place >= spans[this.span + RepeatSpan.End]) this.span += RepeatSpan.Size;
      const isSorted = place < spans[this.span + RepeatSpan.StartCoder];
      const stop = min(sortedEnd, spans[this.span + (isSorted ? RepeatSpan.StartCoder : RepeatSpan.End)]);
      if (isSorted)
        this.partitions!.read(
          this.window.view,
          this.origin + place,
          this.origin + stop,
          notes,
          (place - start) * Cell.Size,
        );
      else if (isWanted) this.noteSpan(place, stop, (place - start) * Cell.Size);
      hasSorted ||= isSorted;
      place = stop;
    }
    if (sortedEnd < end) notes.fill(0, max(sortedEnd - start, 0) * Cell.Size);
    return hasSorted;
  }

  private noteSpan(start: number, end: number, first: number): void {
    const { spans, notes, lengthBits } = this;
    const repeatEnd = spans[this.span + RepeatSpan.End] + this.settings.repeatTail;
    const most = min(this.compareLimit, (1 << lengthBits) - 1);
    const distance = spans[this.span + RepeatSpan.Distance] << lengthBits;
    for (let place = start, cell = first; place < end; place++, cell += Cell.Size) {
      notes[cell] = distance | min(repeatEnd - place, most);
      notes[cell | Cell.Second] = 0;
    }
  }

  /** Takes the budget for each step from `next`. A finder that joins a stream first sorts the dictionary. */
  private *sortAll(start: number): Generator<void, void, number> {
    if (this.isFirstSort) {
      for (const anchors = new Prefaulter(this.anchors); anchors.touch(yield) > 0;);
      for (let from = 0; from < start; from += this.maxSize) yield* this.sort(from, min(from + this.maxSize, start));
    }
    this.isFirstSort = false;
    this.partitions = yield* this.sort(start, this.end - this.origin);
    this.partitions.rewind();
  }

  private *sort(start: number, size: number): Generator<void, Partitions, number> {
    const { window, lengthBits, settings } = this;
    const absoluteOffset = (this.origin + this.absoluteOffset) | 0;
    const { bytes, view, dictionarySize: maxDistance } = window;
    const block: Block = { bytes, view, start, size, absoluteOffset, maxDistance, lengthBits };
    /** Gives the step's budget, once the block has followed the window. */
    const follow = (budget: number) => {
      if (block.bytes.buffer !== window.bytes.buffer || block.bytes.byteOffset !== this.origin) {
        block.bytes = window.bytes.subarray(this.origin);
        block.view = new DataView(window.bytes.buffer, this.origin);
      }
      return budget;
    };
    const repeats = new LongRepeats(block, this.anchors, settings.repeatHead, settings.repeatTail);
    while (!repeats.advance(Pace.LongRepeats * follow(yield)));
    const partitions = new Partitions(block, repeats.spans, this.partitionBits);
    while (!partitions.advance(Pace.Partitions * follow(yield)));
    partitions.startPlacing(this.cells);
    for (const cells = new Prefaulter(partitions.cells); cells.touch(yield) > 0;);
    while (!partitions.advance(Pace.Partitions * follow(yield)));
    const trees = new PartitionTrees(block, partitions, settings, this.treeStore, this.saveArea);
    try {
      while (!trees.advance(Pace.Trees * follow(yield)));
    } finally {
      trees.release();
    }
    this.spans = repeats.spans;
    return partitions;
  }
}
