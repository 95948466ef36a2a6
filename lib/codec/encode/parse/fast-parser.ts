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
  /** A position is hashed by this many bytes, so no shorter match is found. */
  PrefixWidth = 4,
  Depth = 4,
  /** A match of this length ends the search. */
  CompareLimit = 32,
}

const enum Table {
  /** A stamp is a count of bytes, modulo the size of the dictionary. */
  PositionMask = 0xffff,
  Buckets = 1 << 15,
  /** The tables start with this many stamps. They then grow just once, since what they outgrow stays resident. */
  FirstSize = 1 << 12,
  /** Positions are inserted this many at a time, ahead of the search. */
  BatchSize = 256,
  /** Beyond any window position. */
  Never = (1 << 30) - 1,
}

/** The fast variant: takes the longest match in a short hash chain, unless a rep is about as long. */
export class FastParser implements StreamingParser {
  readonly lookahead = Length.Max + Table.BatchSize + 16;
  /** The latest stamp in each bucket, and for each stamp the one before it. Either may be stale. */
  private heads = new Uint16Array(Table.FirstSize);
  private links = new Uint16Array(Table.FirstSize + Table.BatchSize);
  private linkCount: number = Table.FirstSize;
  /** Added to a window index, gives its stamp. */
  private absoluteOffset = 0;
  /** The next window index to insert. */
  private cursor = 0;
  /** The distance of the match that `search` found. */
  private distance = 0;

  constructor(private readonly window: EncoderWindow) {}

  restart(): void {
    this.cursor = Math.max(this.cursor, this.window.position);
  }

  slide(shift: number): void {
    this.absoluteOffset = (this.absoluteOffset + shift) & Table.PositionMask;
    this.cursor -= shift;
  }

  forgetPrices(): void {}

  release(): void {}

  skipAll(): void {
    const { window } = this;
    if (1.5 * window.end >= this.growthPoint()) this.growTables();
    while (this.cursor <= window.end - Search.PrefixWidth) this.insertBatch();
    window.position = window.end;
  }

  copyFrom(other: this): void {
    if (this.linkCount !== other.linkCount) this.allocate(other.linkCount);
    this.heads.set(other.heads);
    this.links.set(other.links);
    ({ absoluteOffset: this.absoluteOffset, cursor: this.cursor } = other);
  }

  maintain(): number {
    if (this.window.position < this.growthPoint()) return 0;
    this.growTables();
    return 1;
  }

  encode(wantedGoal: number, maxPendingBytes: number): boolean {
    const { window } = this;
    const goal = Math.min(wantedGoal, this.growthPoint()) | 0;
    let index = window.position;
    while (index < goal && registers[EncoderRegister.PendingBytes] <= maxPendingBytes)
      index += this.encodeSymbol(index);
    window.position = index;
    return index >= goal;
  }

  /** Codes one symbol, and gives its length. */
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
    for (; reps !== 0; reps &= reps - 1) {
      const rep = 31 - clz32(reps & -reps);
      const size = matchLength(view, index, registers[EncoderRegister.Rep0 + rep], Length.Min, limit);
      if (size <= repLength) continue;
      repLength = size;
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
    const isPredicted = bytes[index] === bytes[index - registers[EncoderRegister.Rep0]];
    if (isPredicted && isShortRepCheaper(bytes, index, index + positionBias)) encodeRep(0, 1, positionState);
    else encodeLiteral(bytes, index, bytes[index - 1], index + positionBias);
    return 1;
  }

  /** Gives the length of the longest match found, or 0, and leaves its distance in `distance`. */
  private search(index: number, limit: number): number {
    const { links } = this;
    const { view, start, dictionarySize } = this.window;
    const absolutePosition = (index + this.absoluteOffset) | 0;
    let candidate = links[absolutePosition & Table.PositionMask];
    let best = Search.PrefixWidth - 1;
    const maxDistance = min((index - start) | 0, dictionarySize);
    let nearer = 0;
    for (let depth: number = Search.Depth; depth > 0; depth = (depth - 1) | 0) {
      const distance = ((absolutePosition - candidate - 1) & Table.PositionMask) + 1;
      if (distance <= nearer || distance > maxDistance) break;
      nearer = distance;
      candidate = links[candidate];
      // Only a candidate that agrees on the byte after the best match can beat it.
      const probe = (index + best - 3) | 0;
      if (view.getInt32(probe, true) !== view.getInt32((probe - distance) | 0, true)) continue;
      const length = matchLength(view, index, distance, 0, limit);
      if (length <= best) continue;
      best = length;
      this.distance = distance;
      if (length >= Search.CompareLimit || length === limit) break;
    }
    return best < Search.PrefixWidth ? 0 : best;
  }

  private insertBatch(): void {
    const { heads, links, absoluteOffset, cursor } = this;
    const { view, end } = this.window;
    const shift = clz32(heads.length) + 1;
    const stop = (this.cursor = min(cursor + Table.BatchSize, end - Search.PrefixWidth + 1));
    for (let index = cursor | 0; index < stop; index = (index + 1) | 0) {
      const bucket = (imul(view.getInt32(index, true), 0x9e3779b1) >>> shift) | 0;
      const absolutePosition = (index + absoluteOffset) & Table.PositionMask;
      const previous = heads[bucket];
      heads[bucket] = absolutePosition;
      links[absolutePosition] = previous;
    }
  }

  /** The window position at which the tables must grow. */
  private growthPoint(): number {
    return this.linkCount > Table.PositionMask ? Table.Never : this.linkCount - this.absoluteOffset;
  }

  /** The next search fills the new tables, from a few KiB of data. */
  private growTables(): void {
    this.allocate(Table.PositionMask + 1);
    this.cursor = this.window.start;
  }

  private allocate(linkCount: number): void {
    this.heads = new Uint16Array(Math.min(linkCount, Table.Buckets));
    this.links = new Uint16Array(Math.min(linkCount + Table.BatchSize, Table.PositionMask + 1));
    this.linkCount = linkCount;
  }
}

function isShortRepCheaper(bytes: Uint8Array, index: number, position: number): boolean {
  const positionState = positionStateOf(position);
  const state = registers[EncoderRegister.State];
  const flagPrice = zeroPrice(Model.IsMatch + flagContext(state, positionState));
  const bitsPrice = literalBitsPrice(bytes, index, position, state, registers[EncoderRegister.Rep0]);
  return shortRepPrice(state, positionState) < flagPrice + bitsPrice;
}
