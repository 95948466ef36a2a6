import type { Resize } from '../../../encoder-backend.js';
import { matchLength } from '../../compare.js';
import { max, min } from '../../integers.js';
import type { EncoderWindow } from '../../window.js';
import { Batch } from '../batch.js';
import { foundMatches } from '../found-matches.js';
import { Prefaulter } from '../prefaulter.js';
import { FinderKind, MatchFinder, type SearchSettings } from '../match-finder.js';
import { type Block, Prefix } from './block.js';
import { TreeStore } from './tree-store.js';
import { treeState } from './tree-walk.js';
import { PartitionTrees } from './partition-trees.js';
import { Entry, partitionBitsFor, Partitions } from './partitions.js';
import { anchorBitsFor, LongRepeats, maxSpansSize, RepeatSpan } from './long-repeats.js';

const { clz32 } = Math;
const found = foundMatches;

/** A block must be smaller than this. Its entries take 8 bytes for each position, and could not all be indexed. */
export const MAX_BLOCK_SIZE = 1 << 28;

const enum Match {
  /** This many bits hold the longest match length, 273. */
  MaxLengthBits = 9,
  /** `findShort` compares this many bytes, and finds only matches that are shorter. */
  ShortLimit = 8,
}

/** How many positions each stage of the sort processes in the time that one byte takes to code. */
const enum PositionsPerWork {
  LongRepeats = 8,
  Partitions = 2,
  Trees = 1,
}

/** About how much work the sort takes for each byte, given two passes of partitioning. Used only to report progress. */
const SORT_WORK_PER_BYTE =
  1 / PositionsPerWork.LongRepeats + 2 / PositionsPerWork.Partitions + 1 / PositionsPerWork.Trees;
/** About what share of a block's time goes to the sort. Used only to report progress. */
const SORT_TIME_SHARE = 0.4;

/**
 * The most hash bits for a prefix's table, indexed by the prefix's width. A match this short is not worth coding if it
 * is far away, and small tables stay in the cache.
 */
const HASH_BITS = [0, 0, 12, 16, 17, 17, 17, 17, 17];

/** How hard the block finder searches. Its main prefix is always `Prefix.Width` bytes, and is not in `prefixWidths`. */
export interface BlockSettings extends SearchSettings {
  /** How many positions at the start of a long repeat are searched like any other, and how many at its end. */
  readonly repeatHeadLength: number;
  readonly repeatTailLength: number;
}

/**
 * The match finder for data that is available a block at a time: the whole input, or a series of blocks.
 *
 * A binary tree over the whole dictionary spends most of its time waiting for memory. So this finder searches the block
 * before it is parsed, in an order that stays in the cache. That is called the sort, and `maintain` does it in steps:
 *
 * 1. `LongRepeats` finds the spans: ranges of positions deep inside long repeats, which need no search.
 * 2. `Partitions` sorts all other positions by the hash of their prefix, into partitions that fit the cache.
 * 3. `PartitionTrees` searches each partition, and stores each position's two longest matches in its entry, as packed
 *    matches (see `Block.lengthBits`).
 *
 * `find` then reads the entries back in the order of the data, and adds shorter matches from small hash tables.
 */
export class BlockFinder extends MatchFinder {
  readonly kind = FinderKind.Block;
  /** The window index of block index 0, where the block's dictionary starts. */
  private origin = 0;
  /** The window index of the block's end. */
  private end: number;
  /** The remaining steps of the sort, or null if none is under way. */
  private sortSteps: Generator<void, void, number> | null = null;
  /** The work that has gone into sorting this block. */
  private sortWork = 0;
  /** Null until the block is sorted. */
  private partitions: Partitions | null = null;
  /** The width of a packed match's length field. It is narrower than a length needs if distances leave no more room. */
  private readonly lengthBits: number;
  /** The block's spans, as `RepeatSpan` records. */
  private spans: Int32Array = new Int32Array(0);
  /** The index in `spans` of the first span that `loadEntries` has not yet passed. */
  private spanIndex = 0;
  /** An entry for each position in the batch. */
  private readonly batchEntries: Int32Array;

  /** The hash table of `LongRepeats`, which is kept from block to block. */
  private readonly anchorTable: Int32Array;
  /**
   * Room for the entries of the largest block. It is allocated later than the other arrays, because each large
   * allocation can set off a garbage collection.
   */
  private entryStorage: Int32Array | undefined;
  private readonly allocateEntries: Resize<Int32Array>;
  private readonly partitionBits: number;
  /** A number for each partition: see `Partitions.ends`. */
  private readonly partitionEnds: Int32Array;
  /** Room for the spans of the largest block. */
  private readonly resizeSpans: Resize<Int32Array>;
  /** Null if there is only one block. */
  private readonly treeStore: TreeStore | null;
  /**
   * The save area for `treeWorkspace` that a series of blocks shares, large enough for any partition. For a single
   * block it is undefined, and `PartitionTrees` allocates only what it needs.
   */
  private readonly saveArea: Uint8Array | undefined;
  private isFirstSort = true;
  /** Whether the last hash table is for a prefix that is wider than the one that positions are sorted by. */
  private readonly hasLongPrefix: boolean;

  /** No block may be larger than `maxSize`. Unless `isSeries` is set, there is one block, with no data before it. */
  constructor(
    window: EncoderWindow,
    private readonly settings: BlockSettings,
    private readonly maxSize: number,
    isSeries: boolean,
  ) {
    // The sort takes the place of a hash table for the main prefix.
    super(window, { ...settings, prefixWidths: [...settings.prefixWidths, Prefix.Width] }, settings.prefixWidths);
    const searchedSize = isSeries ? window.dictionarySize + maxSize : maxSize;
    const maxDistance = min(searchedSize, window.dictionarySize);
    this.lengthBits = min(clz32(maxDistance), Match.MaxLengthBits);
    this.hasLongPrefix = settings.prefixWidths.some((width) => width > Prefix.Width);
    this.partitionBits = partitionBitsFor(searchedSize);
    const { backend } = window;
    const reserve = (length: number) => backend.reserve(Int32Array, length)(length);
    this.batchEntries = backend.allocate(Int32Array, Batch.Size * Entry.Size);
    this.partitionEnds = reserve(1 << this.partitionBits);
    for (const table of this.tables) {
      // A table has at most one bucket for every two bytes that are searched.
      const bits = Math.min(HASH_BITS[table.width], 30 - clz32(searchedSize));
      table.reserve(backend, bits);
      table.resize(bits);
      table.clear();
    }
    this.anchorTable = reserve(1 << anchorBitsFor(maxDistance));
    this.allocateEntries = backend.reserve(Int32Array, maxSize * Entry.Size);
    this.resizeSpans = backend.reserve(Int32Array, maxSpansSize(maxSize));
    this.treeStore = isSeries ? new TreeStore(backend, 1 << this.partitionBits) : null;
    this.saveArea = isSeries ? backend.createSaveArea('treeState', treeState.length) : undefined;
    this.restart();
    this.end = window.position;
  }

  /** Starts a block of the next `size` bytes, which `maintain` then sorts. All earlier bytes must have been coded. */
  startBlock(size: number): void {
    const { position, start, dictionarySize } = this.window;
    this.origin = max(start, position - dictionarySize);
    this.batchStart = this.batchEnd = position;
    this.end = position + size;
    this.spanIndex = this.sortWork = 0;
    this.partitions = null;
    this.sortSteps = this.sortBlock(position - this.origin);
  }

  override slide(shift: number): void {
    super.slide(shift);
    this.origin -= shift;
    this.end -= shift;
  }

  maintain(budget: number): number {
    if (!this.sortSteps) return 0;
    const work = Math.min(budget, 1 << 16);
    if (this.sortSteps.next(work).done) this.sortSteps = null;
    this.sortWork += work;
    return work;
  }

  /** Returns how much progress the sort has made on the bytes that are not yet coded, as a number of those bytes. */
  workAhead(): number {
    const uncoded = Math.max(this.end - this.window.position, 0);
    return Math.floor(
      SORT_TIME_SHARE * (this.sortSteps ? Math.min(this.sortWork / SORT_WORK_PER_BYTE, uncoded) : uncoded),
    );
  }

  /** Abandons any sort that is under way. That runs its `finally` block, which releases the tree workspace. */
  override release(): void {
    this.sortSteps?.return();
  }

  maintenancePoint(): number {
    return this.end;
  }

  /** @noinline */
  find(index: number): number {
    if (index < this.batchStart || (index >= this.batchEnd && !this.advanceTo(index))) return 0;
    const { start, dictionarySize } = this.window;
    // `| 0` keeps arithmetic in int32.
    const maxDistance = min((index - start) | 0, dictionarySize);
    const { lengthBits, batchEntries } = this;
    const lengthMask = ((1 << lengthBits) - 1) | 0;
    const entry = ((index - this.batchStart) * Entry.Size) | 0;
    // These are packed matches: `& lengthMask` extracts the length, and `>>> lengthBits` the distance.
    const longest = batchEntries[entry];
    const second = batchEntries[entry | Entry.Second];
    // A hash table's candidate is the nearest position with its prefix. So its match is worth keeping even if it is as
    // long as the main prefix, provided that it is shorter than `second`.
    let foundSize = this.findShort(index, maxDistance, min(max(second & lengthMask, Prefix.Width), Match.ShortLimit));
    if (this.hasLongPrefix && (second & lengthMask) > Match.ShortLimit)
      foundSize = this.findNearer(index, foundSize, second);
    // To avoid branches, both pairs are always written. `+(match !== 0) << 1` counts a pair only if it is a match.
    found[foundSize] = second & lengthMask;
    found[foundSize + 1] = second >>> lengthBits;
    foundSize += +(second !== 0) << 1;
    const length = longest & lengthMask;
    found[foundSize] = length === lengthMask ? this.fullLength(index, longest >>> lengthBits, length) : length;
    found[foundSize + 1] = longest >>> lengthBits;
    return foundSize + (+(longest !== 0) << 1);
  }

  /**
   * Adds the match from the long prefix's table to the `foundSize` numbers in `foundMatches`, if it is nearer than the
   * packed match `second`, and so shorter. A match that is short enough for `findShort` is left out. Returns the new
   * size.
   */
  private findNearer(index: number, foundSize: number, second: number): number {
    const { candidates, lengthBits } = this;
    const candidateIndex = ((index - this.batchStart) << Batch.RowShift) | (this.mainColumn - 1);
    const distance = (index + this.absoluteOffset - candidates[candidateIndex]) | 0;
    // One unsigned comparison rejects both a distance below 1, and one that is no nearer than that of `second`.
    if ((distance - 1) >>> 0 >= ((second >>> lengthBits) - 1) >>> 0) return foundSize;
    found[foundSize] = matchLength(this.window.view, index, distance, 0, (second & ((1 << lengthBits) - 1)) - 1);
    found[foundSize + 1] = distance;
    return found[foundSize] < Match.ShortLimit ? foundSize : foundSize + 2;
  }

  /** Returns the length, up to `compareLimit`, of a match that packing may have cut down to `knownLength`. */
  private fullLength(index: number, distance: number, knownLength: number): number {
    const { view, end } = this.window;
    return matchLength(view, index, distance, knownLength, min((end - index) | 0, this.compareLimit));
  }

  /**
   * Loads batches until the current one holds `index`. Returns false if fewer than four bytes of the block are left
   * there, which is too few for the short prefixes.
   * @noinline
   */
  private advanceTo(index: number): boolean {
    const searchEnd = this.end - Prefix.Width + 2;
    if (index >= searchEnd) return false;
    do {
      this.batchStart = this.batchEnd;
      this.batchEnd = Math.min(this.batchStart + Batch.Size, searchEnd);
      const hasSorted = this.loadEntries(index < this.batchEnd);
      // A batch with no sorted position is not hashed. Its candidates are then stale, but `findShort` checks each one.
      if (hasSorted) this.insertBatch(this.tables, this.batchStart, this.batchEnd - this.batchStart);
    } while (index >= this.batchEnd);
    return true;
  }

  /**
   * Fills `batchEntries`, and returns whether the batch has any sorted position, as opposed to lying wholly in spans.
   * The entries of sorted positions are read even for a batch that the parser skips, since they can only be read in
   * order. Those of positions in spans are filled in only if the batch `isWanted`.
   */
  private loadEntries(isWanted: boolean): boolean {
    const { spans, batchEntries } = this;
    // These are block indices. The positions from `sortedEnd` on have no whole prefix, and so no entry to read.
    const start = this.batchStart - this.origin;
    const end = this.batchEnd - this.origin;
    const sortedEnd = min(end, this.end - this.origin - Prefix.Width + 1);
    let hasSorted = false;
    // Each round takes either the sorted positions before the next span, or the positions in that span.
    for (let cursor = start; cursor < sortedEnd;) {
      if (cursor >= spans[this.spanIndex + RepeatSpan.End]) this.spanIndex += RepeatSpan.Size;
      const isSorted = cursor < spans[this.spanIndex + RepeatSpan.Start];
      const stop = min(sortedEnd, spans[this.spanIndex + (isSorted ? RepeatSpan.Start : RepeatSpan.End)]);
      if (isSorted)
        this.partitions!.read(
          this.window.view,
          this.origin + cursor,
          this.origin + stop,
          batchEntries,
          (cursor - start) * Entry.Size,
        );
      else if (isWanted) this.fillSpanEntries(cursor, stop, (cursor - start) * Entry.Size);
      if (isSorted) hasSorted = true;
      cursor = stop;
    }
    if (sortedEnd < end) batchEntries.fill(0, max(sortedEnd - start, 0) * Entry.Size, Batch.Size * Entry.Size);
    return hasSorted;
  }

  /**
   * Fills `batchEntries`, from `firstEntry` on, for the block indices from `start` up to `end`, which lie in the
   * current span. The only match of each position is the rest of the repeat.
   */
  private fillSpanEntries(start: number, end: number, firstEntry: number): void {
    const { spans, batchEntries, lengthBits } = this;
    const repeatEnd = spans[this.spanIndex + RepeatSpan.End] + this.settings.repeatTailLength;
    const maxLength = min(this.compareLimit, (1 << lengthBits) - 1);
    const distanceField = spans[this.spanIndex + RepeatSpan.Distance] << lengthBits;
    for (let cursor = start, entry = firstEntry; cursor < end; cursor++, entry += Entry.Size) {
      batchEntries[entry] = distanceField | min(repeatEnd - cursor, maxLength);
      batchEntries[entry | Entry.Second] = 0;
    }
  }

  /**
   * Sorts the block, whose data begins at block index `start`. Yields before each step, and receives that step's budget
   * from `next`. A finder that takes over in the middle of a stream first sorts the dictionary, to build its trees.
   */
  private *sortBlock(start: number): Generator<void, void, number> {
    if (this.isFirstSort) {
      for (const prefaulter = new Prefaulter(this.anchorTable); prefaulter.touch(yield) > 0;);
      for (let from = 0; from < start; from += this.maxSize)
        yield* this.sortRange(from, min(from + this.maxSize, start));
    }
    this.isFirstSort = false;
    this.partitions = yield* this.sortRange(start, this.end - this.origin);
    this.partitions.rewind();
  }

  /**
   * Runs the three stages of the sort on the block indices from `start` up to `end`, yielding as `sortBlock` does. Sets
   * `spans`, and returns the partitions, whose entries then hold the matches.
   */
  private *sortRange(start: number, end: number): Generator<void, Partitions, number> {
    const { window, lengthBits, settings } = this;
    const absoluteOffset = (this.origin + this.absoluteOffset) | 0;
    const { backend, view, dictionarySize: maxDistance } = window;
    const block: Block = { backend, view, start, size: end, absoluteOffset, maxDistance, lengthBits };
    /** Points the block's view at the window, which may have slid or grown since the last step. Returns `budget`. */
    const resume = (budget: number) => {
      const byteOffset = window.bytes.byteOffset + this.origin;
      const hasMoved = block.view.buffer !== window.bytes.buffer || block.view.byteOffset !== byteOffset;
      if (hasMoved) block.view = new DataView(window.bytes.buffer, byteOffset, window.bytes.length - this.origin);
      return budget;
    };
    const repeats = new LongRepeats(
      block,
      this.anchorTable,
      this.resizeSpans,
      settings.repeatHeadLength,
      settings.repeatTailLength,
    );
    while (!repeats.advance(PositionsPerWork.LongRepeats * resume(yield)));
    const partitions = new Partitions(block, repeats.spans, this.partitionEnds, this.partitionBits);
    while (!partitions.advance(PositionsPerWork.Partitions * resume(yield)));
    partitions.startPlacing((this.entryStorage ??= this.allocateEntries(this.maxSize * Entry.Size)));
    for (const prefaulter = new Prefaulter(partitions.entries, /* clears */ false); prefaulter.touch(yield) > 0;);
    while (!partitions.advance(PositionsPerWork.Partitions * resume(yield)));
    const trees = new PartitionTrees(block, partitions, settings, this.treeStore, this.saveArea);
    try {
      while (!trees.advance(PositionsPerWork.Trees * resume(yield)));
    } finally {
      trees.release();
    }
    this.spans = repeats.spans;
    return partitions;
  }
}
