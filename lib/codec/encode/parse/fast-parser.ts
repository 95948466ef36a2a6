// The parser for level 0, which has its own small match finder.
//
// In the loops, `| 0` keeps values int32, which spares the JIT its overflow checks.
import { trailingZeros } from '../../intrinsics.js';
import { flagContext, Length, Model } from '../../model.js';
import { min } from '../integers.js';
import { literalBitsPrice, shortRepPrice, zeroPrice } from '../prices.js';
import { encoderRegisters, positionStateOf, EncoderRegister } from '../range-encoder.js';
import { encodeLiteral, encodeMatch, encodeRep } from '../symbols.js';
import { matchLength, repeatingPairs } from '../compare.js';
import type { EncoderWindow } from '../window.js';
import { type StreamingParser, Rep } from './parser.js';

const { clz32, imul } = Math;
const registers = encoderRegisters;

const enum Search {
  /** This many bytes are hashed at each position, so no shorter match is found. */
  PrefixWidth = 4,
  /** The most candidates that one search tries. */
  Depth = 4,
  /** A match of this length ends the search. */
  CompareLimit = 32,
}

const enum Table {
  /** The tables hold absolute positions modulo 2^16, the size of the dictionary, so a slide does not rewrite them. */
  PositionMask = 0xffff,
  Buckets = 1 << 15,
  /**
   * The tables start with room for this many positions. They then grow to full size in one step, since an outgrown
   * array stays in memory until it is collected.
   */
  FirstSize = 1 << 12,
  /** Positions are inserted this many at a time, ahead of the search. */
  BatchSize = 256,
  /** That takes as long as coding this many bytes. */
  BatchWork = 32,
  /** A growth point beyond any window position, for tables that have their full size. */
  Never = (1 << 30) - 1,
}

/** Covers the longest match, a batch of insertions, and the word loads beyond them. */
export const FAST_LOOKAHEAD = Length.Max + Table.BatchSize + 16;

export function encodeGreedily(parser: FastParser, goal: number, maxPendingBytes: number): boolean {
  return parser.encodeSymbols(goal, maxPendingBytes);
}
const hotCode = { encodeGreedily };

/** A greedy parser. It takes the longest match in a short hash chain, unless a rep is about as long. */
export class FastParser implements StreamingParser {
  /** The latest absolute position in each hash bucket. An entry may be stale, so every candidate is checked. */
  private heads!: Uint16Array;
  /** For each absolute position, the previous one in the same bucket. These may be stale too. */
  private links!: Uint16Array;
  /** How many positions the tables are sized for, not counting the batch that is inserted ahead. */
  private linkCount = 0;
  /** Adding this to a window index, and applying `Table.PositionMask`, yields its absolute position. */
  private absoluteOffset = 0;
  /** The next window index to insert. */
  private cursor = 0;
  /** The distance of the match that `search` last found. */
  private distance = 0;

  constructor(private readonly window: EncoderWindow) {
    this.allocate(Table.FirstSize);
  }

  restart(): void {
    this.cursor = Math.max(this.cursor, this.window.start);
  }

  slide(shift: number): void {
    this.absoluteOffset = (this.absoluteOffset + shift) & Table.PositionMask;
    this.cursor -= shift;
  }

  skipAll(): void {
    const { window } = this;
    // The tables get room to spare, so that a copy of this parser does not have to grow them right away.
    if (1.5 * window.end >= this.growthPoint()) this.growTables();
    while (this.cursor <= window.end - Search.PrefixWidth) this.insertBatch();
    window.position = window.end;
  }

  moveArrays(): void {
    const { heads, links } = this;
    this.allocate(this.linkCount);
    this.heads.set(heads);
    this.links.set(links);
  }

  copyFrom(other: this): void {
    if (this.linkCount !== other.linkCount) this.allocate(other.linkCount);
    this.heads.set(other.heads);
    this.links.set(other.links);
    ({ absoluteOffset: this.absoluteOffset, cursor: this.cursor } = other);
  }

  /** Grows the tables, and inserts what they lack: after growing, or when a new parser has joined a stream. */
  maintain(budget: number): number {
    const { position } = this.window;
    if (position >= this.growthPoint()) this.growTables();
    let work = 0;
    for (; work < budget && position - this.cursor > 2 * Table.BatchSize; work += Table.BatchWork) this.insertBatch();
    return work;
  }

  encode(goal: number, maxPendingBytes: number): boolean {
    return this.window.backend
      .choose(hotCode)
      .encodeGreedily(this, Math.min(goal, this.growthPoint()) | 0, maxPendingBytes);
  }

  /** The hot part of `encode`. The tables must not need to grow before `goal`. */
  encodeSymbols(goal: number, maxPendingBytes: number): boolean {
    const { window } = this;
    let index = window.position;
    while (index < goal && registers[EncoderRegister.PendingBytes] <= maxPendingBytes)
      index += this.encodeSymbol(index);
    window.position = index;
    return index >= goal;
  }

  /** Codes one symbol at `index`, and returns how many bytes it covers. */
  private encodeSymbol(index: number): number {
    const { bytes, view, start, end, positionBias } = this.window;
    if (index === start) {
      encodeLiteral(bytes, index, 0, 0);
      return 1;
    }
    const positionState = positionStateOf(index + positionBias);
    const limit = min(end - index, Length.Max);
    while (this.cursor <= index && limit >= Search.PrefixWidth) this.insertBatch();
    const length = limit >= Search.PrefixWidth ? this.search(index, limit) : 0;

    let reps = repeatingPairs(
      view,
      index,
      registers[EncoderRegister.Rep0],
      registers[EncoderRegister.Rep1],
      registers[EncoderRegister.Rep2],
      registers[EncoderRegister.Rep3],
    );
    let repLength = 0;
    let bestRep = 0;
    // `reps` has a bit for each rep that matches. `reps &= reps - 1` clears the lowest.
    for (; reps !== 0; reps &= reps - 1) {
      const rep = trailingZeros(reps);
      const candidateLength = matchLength(view, index, registers[EncoderRegister.Rep0 + rep], Length.Min, limit);
      if (candidateLength <= repLength) continue;
      repLength = candidateLength;
      bestRep = rep;
    }

    if (repLength >= Length.Min && repLength + Rep.Advantage >= length) {
      encodeRep(bestRep, repLength, positionState);
      return repLength;
    }
    if (length > 0) {
      encodeMatch(this.distance, length, positionState);
      return length;
    }
    const matchesRep0 = bytes[index] === bytes[index - registers[EncoderRegister.Rep0]];
    if (matchesRep0 && isShortRepCheaper(bytes, index, index + positionBias)) encodeRep(0, 1, positionState);
    else encodeLiteral(bytes, index, bytes[index - 1], index + positionBias);
    return 1;
  }

  /**
   * Returns the length of the longest match found at `index`, up to `limit`, or 0 if there is none. The match's
   * distance is left in `this.distance`.
   */
  private search(index: number, limit: number): number {
    const { links } = this;
    const { view, start, dictionarySize } = this.window;
    const absolutePosition = (index + this.absoluteOffset) | 0;
    let candidate = links[absolutePosition & Table.PositionMask];
    let bestLength = Search.PrefixWidth - 1;
    const maxDistance = min((index - start) | 0, dictionarySize);
    let previousDistance = 0;
    // Invariant: distances rise along a valid chain. If one does not, its link is stale, and the search ends.
    for (let depth: number = Search.Depth; depth > 0; depth = (depth - 1) | 0) {
      // The difference modulo 2^16, mapped to the range from 1 to 2^16.
      const distance = ((absolutePosition - candidate - 1) & Table.PositionMask) + 1;
      if (distance <= previousDistance || distance > maxDistance) break;
      previousDistance = distance;
      candidate = links[candidate];
      // A candidate can beat the best match only if it also agrees on the next byte. So the four bytes that end with
      // that byte are compared first.
      const probe = (index + bestLength - 3) | 0;
      if (view.getInt32(probe, true) !== view.getInt32((probe - distance) | 0, true)) continue;
      const length = matchLength(view, index, distance, 0, limit);
      if (length <= bestLength) continue;
      bestLength = length;
      this.distance = distance;
      if (length >= Search.CompareLimit || length === limit) break;
    }
    return bestLength < Search.PrefixWidth ? 0 : bestLength;
  }

  /**
   * Inserts the next batch of positions into the hash chains, as far as their prefixes are in the window.
   * @noinline
   */
  private insertBatch(): void {
    const { heads, links, absoluteOffset, cursor } = this;
    const { view, end } = this.window;
    // A multiplicative hash: the bucket is the top log2(heads.length) bits of the prefix times 2^32 / golden ratio.
    const shift = clz32(min(this.linkCount, Table.Buckets)) + 1;
    const stop = (this.cursor = min(cursor + Table.BatchSize, end - Search.PrefixWidth + 1));
    for (let index = cursor | 0; index < stop; index = (index + 1) | 0) {
      const bucket = (imul(view.getInt32(index, true), 0x9e3779b1) >>> shift) | 0;
      const absolutePosition = (index + absoluteOffset) & Table.PositionMask;
      const previous = heads[bucket];
      heads[bucket] = absolutePosition;
      links[absolutePosition] = previous;
    }
  }

  /** Returns the window position at which the tables must grow. */
  private growthPoint(): number {
    return this.linkCount > Table.PositionMask ? Table.Never : this.linkCount - this.absoluteOffset;
  }

  /** Replaces the tables with empty ones of full size, which must be filled from the start of the stream. */
  private growTables(): void {
    this.allocate(Table.PositionMask + 1);
    this.cursor = this.window.start;
  }

  private allocate(linkCount: number): void {
    const { backend } = this.window;
    this.heads = backend.allocate(Uint16Array, Math.min(linkCount, Table.Buckets));
    this.links = backend.allocate(Uint16Array, Math.min(linkCount + Table.BatchSize, Table.PositionMask + 1));
    this.linkCount = linkCount;
  }
}

/** Returns whether `bytes[index]`, at a stream position, costs less as a short rep than as a literal. */
function isShortRepCheaper(bytes: Uint8Array, index: number, position: number): boolean {
  const positionState = positionStateOf(position);
  const state = registers[EncoderRegister.State];
  const flagPrice = zeroPrice(Model.IsMatch + flagContext(state, positionState));
  const bitsPrice = literalBitsPrice(bytes, index, position, state, registers[EncoderRegister.Rep0]);
  return shortRepPrice(state, positionState) < flagPrice + bitsPrice;
}
