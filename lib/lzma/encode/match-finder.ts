import { grownSize } from '../growth.js';
import { Length } from '../model.js';
import { type EncoderWindow, matchLength } from './window.js';

const { clz32, imul, max, min } = Math;
const T = (globalThis as any).T ?? {};
const GRAMS: number[] = T.g ?? [3, 4, 5];
const GBITS: number[] = T.gb ?? [16, 19, 21];
const HASH_BYTES = GRAMS[GRAMS.length - 1];
const FEW: number = T.few ?? 8;
const LANES: number = T.lanes ?? 64;
const NEAR: number = T.near ?? 32768;

export const enum Block { Size = 4096, MaxRows = Size + 512, RowShift = 4, RowSize = 1 << RowShift }
const found = new Int32Array(Block.MaxRows << Block.RowShift);
const foundEnds = new Int32Array(Block.MaxRows);
const roots = new Int32Array(Block.MaxRows);
const longest = new Int32Array(Block.MaxRows);
export { found as foundMatches };

export interface SearchSettings {
  readonly niceLength: number;
  readonly depth: number;
}

const FIRST_HASH_BITS = 12;

export abstract class MatchFinder {
  protected links = new Int32Array(0);
  protected slotCount = 0;
  protected slot = 0;
  protected cursor = 0;
  first = 0;
  protected firstSlot = 0;
  protected stampBase = 1;
  protected readonly niceLength: number;
  protected readonly depth: number;
  private heads: Int32Array[] = [];
  private hashBits = 0;
  private readonly maxHashBits: number;

  constructor(protected readonly window: EncoderWindow, settings: SearchSettings, private readonly linksPerSlot: number) {
    this.niceLength = settings.niceLength;
    this.depth = settings.depth;
    const dictionaryBits = 32 - clz32(window.dictionarySize - 1);
    this.maxHashBits = Math.max(...GBITS);
    this.rehash(FIRST_HASH_BITS);
  }

  restart(): void {
    this.stampBase = (this.stampBase + this.cursor - this.window.position) | 0;
    this.cursor = this.window.position;
    this.slot = 0;
  }

  slide(shift: number): void {
    this.cursor -= shift;
    this.stampBase = (this.stampBase + shift) | 0;
  }

  scan(stop: number): void {
    const { window } = this;
    if (this.hashBits < this.maxHashBits && window.position - window.start >= 1 << this.hashBits) {
      this.rehash(this.hashBits >= 18 ? this.maxHashBits : min(this.hashBits + 3, this.maxHashBits));
    }
    const first = (this.first = this.cursor);
    const count = max(min(stop, window.end - HASH_BYTES + 1) - first, 0);
    const needed = this.slot + count;
    const full = window.dictionarySize + Block.MaxRows;
    if (needed >= this.slotCount && this.slotCount < full) {
      const slotCount = grownSize(needed + 1, full);
      const links = new Int32Array(slotCount * this.linksPerSlot);
      links.set(this.links);
      this.links = links;
      this.slotCount = slotCount | 0;
    }
    for (let row = 0; row < stop - first; row++) { foundEnds[row] = row << Block.RowShift; longest[row] = 1; }
    for (let t = 0; t < GRAMS.length; t++) {
      this.hash(t, first, count);
      if (t < GRAMS.length - 1) this.findShort(first, count);
    }
    this.firstSlot = this.slot;
    this.insert(count);
    this.cursor += count;
    this.slot = needed % this.slotCount;
  }

  private rehash(bits: number): void {
    this.hashBits = bits;
    const { window } = this;
    for (let t = 0; t < GRAMS.length; t++) {
      if (this.heads[t]?.length === 1 << GBITS[t]) continue;
      this.heads[t] = new Int32Array(1 << min(bits, GBITS[t]));
      for (let index = max(window.start, this.cursor - window.dictionarySize); index < this.cursor; index += Block.Size) this.hash(t, index, min(Block.Size, this.cursor - index));
    }
  }

  private hash(t: number, first: number, count: number): void {
    const heads = this.heads[t];
    const { view } = this.window;
    const shift = clz32(heads.length) + 1;
    const width = GRAMS[t];
    const lowMask = width >= 4 ? -1 : (1 << (8 * width)) - 1;
    const highMask = width >= 8 ? -1 : width <= 4 ? 0 : (1 << (8 * width - 32)) - 1;
    const firstStamp = (first + this.stampBase) | 0;
    for (let row = 0; row < count; row++) {
      const index = (first + row) | 0;
      const bucket = ((imul(view.getInt32(index, true) & lowMask, 0x9e3779b1) + imul(view.getInt32((index + 4) | 0, true) & highMask, 0x85ebca6b)) >>> shift) | 0;
      roots[row] = heads[bucket];
      heads[bucket] = firstStamp + row;
    }
  }

  private findShort(first: number, count: number): void {
    const { view, start, dictionarySize } = this.window;
    const firstStamp = (first + this.stampBase) | 0;
    for (let row = 0; row < count; row++) {
      const index = (first + row) | 0;
      const reach = min((index - start) | 0, dictionarySize);
      let distance = (firstStamp + row - roots[row]) | 0;
      const valid = -((distance - 1) >>> 0 < reach >>> 0) | 0;
      distance &= valid;
      const source = (index - distance) | 0;
      const low = clz32(view.getInt32(index) ^ view.getInt32(source));
      const high = clz32(view.getInt32((index + 4) | 0) ^ view.getInt32((source + 4) | 0));
      const length = ((low + (high & -(low >> 5))) >> 3) & valid;
      const end = foundEnds[row];
      const old = longest[row];
      const isLonger = (old - length) >> 31;
      found[end] = length;
      found[end + 1] = distance;
      foundEnds[row] = end + (isLonger & 2);
      longest[row] = old + ((length - old) & isLonger);
    }
  }

  protected abstract insert(count: number): void;
  abstract find(row: number): number;
}

function record(row: number, length: number, distance: number): void {
  let end = foundEnds[row];
  const used = end - (row << Block.RowShift);
  end -= ((used >> Block.RowShift) | (+(used > 0) & +(found[(end - 1) & ~(end - 1 >> 31)] === distance))) << 1;
  found[end] = length;
  found[end + 1] = distance;
  foundEnds[row] = end + 2;
}

let sink = 0;
export class ChainFinder extends MatchFinder {
  constructor(window: EncoderWindow, settings: SearchSettings) { super(window, settings, 1); }
  protected insert(count: number): void {
    const { links, slotCount } = this;
    let slot = this.firstSlot;
    for (let row = 0; row < count; row++) {
      links[slot] = roots[row];
      if (++slot === slotCount) slot = 0;
    }
  }
  find(row: number): number {
    const { links, slotCount } = this;
    const { view, start, end, dictionarySize } = this.window;
    const index = this.first + row;
    if (index >= this.cursor) return foundEnds[row];
    const reach = min(index - start, dictionarySize);
    const limit = min(end - index, this.niceLength);
    const stamp = (index + this.stampBase) | 0;
    let slot = this.firstSlot + row;
    if (slot >= slotCount) slot -= slotCount;
    let candidate = roots[row];
    roots[row] = stamp;
    let best = max(3, min(longest[row], 7));
    for (let depth = this.depth; depth > 0 && best < limit; depth--) {
      const distance = (stamp - candidate) | 0;
      if ((distance - 1) >>> 0 >= reach) break;
      const behind = slot - distance;
      if (depth > 1) candidate = links[behind + ((behind >> 31) & slotCount)];
      if (view.getInt32(index + best - 3, true) !== view.getInt32(index + best - 3 - distance, true)) continue;
      const length = matchLength(view, index, distance, 0, limit);
      if (length > best) record(row, (best = length), distance);
    }
    return foundEnds[row];
  }
}

const enum Lane { Row, Candidate, LesserLink, GreaterLink, LesserLength, GreaterLength, Depth, Best, Size }
const lanes = new Int32Array(256 * Lane.Size);
const followers = new Int32Array(Block.MaxRows);
const scouted = new Int32Array(2048);
const SEQ: number = T.seq ?? 0;
const BL: boolean = T.bl ?? false;
const DONE = -1, NONE = 0;

export class TreeFinder extends MatchFinder {
  constructor(window: EncoderWindow, settings: SearchSettings) { super(window, settings, 2); }
  find(row: number): number { return foundEnds[row]; }

  private scout(from: number, to: number): void {
    const { links, slotCount, first, firstSlot } = this;
    const { view } = this.window;
    const firstStamp = (first + this.stampBase) | 0;
    const reach = min(first - this.window.start, this.window.dictionarySize);
    let used = 0;
    for (let row = from; row < to; row++) {
      const back = (firstStamp - roots[row]) | 0;
      lanes[used] = row; lanes[used + 1] = back;
      used += +((back - 1) >>> 0 < reach >>> 0) << 1;
    }
    for (let level = 0; level < SEQ && used > 0; level++) {
      let kept = 0;
      for (let lane = 0; lane < used; lane += 2) {
        const row = lanes[lane];
        const back = lanes[lane + 1];
        const behind = (firstSlot - back) | 0;
        const node = (behind + ((behind >> 31) & slotCount)) << 1;
        const index = (first + row + HASH_BYTES) | 0, source = (first - back + HASH_BYTES) | 0;
        const a = view.getInt32(index), b = view.getInt32(source);
        const less = +(b >>> 0 < a >>> 0) | (+(a === b) & +(view.getInt32((source + 4) | 0) >>> 0 < view.getInt32((index + 4) | 0) >>> 0));
        scouted[lane] = row;
        scouted[lane + 1] = links[node] ^ ((links[node] ^ links[node | 1]) & -less);
      }
      for (let lane = 0; lane < used; lane += 2) {
        const back = (firstStamp - scouted[lane + 1]) | 0;
        lanes[kept] = scouted[lane]; lanes[kept + 1] = back;
        kept += +((back - 1) >>> 0 < reach >>> 0) << 1;
      }
      used = kept;
    }
  }

  private walkAll(row: number): void {
    const { links, slotCount } = this;
    const { view, start, end, dictionarySize } = this.window;
    const index = (this.first + row) | 0;
    const stamp = (index + this.stampBase) | 0;
    const reach = min((index - start) | 0, dictionarySize);
    const limit = min((end - index) | 0, this.niceLength);
    let slot = (this.firstSlot + row) | 0;
    if (slot >= slotCount) slot = (slot - slotCount) | 0;
    let candidate = roots[row];
    let best = longest[row];
    let lesserLink = slot << 1;
    let greaterLink = lesserLink | 1;
    let lesserLength = 0;
    let greaterLength = 0;
    for (let depth = this.depth; depth > 0; depth = (depth - 1) | 0) {
      const distance = (stamp - candidate) | 0;
      if ((distance - 1) >>> 0 >= reach >>> 0) break;
      const behind = (slot - distance) | 0;
      const node = (behind + ((behind >> 31) & slotCount)) << 1;
      const source = (index - distance) | 0;
      const lesserChild = links[node];
      const greaterChild = links[node | 1];
      const gap = (lesserLength - greaterLength) | 0;
      let length = (greaterLength + (gap & (gap >> 31))) | 0;
      let ours = view.getInt32((index + length) | 0);
      let theirs = view.getInt32((source + length) | 0);
      while (ours === theirs && length < limit) {
        length = (length + 4) | 0;
        ours = view.getInt32((index + length) | 0);
        theirs = view.getInt32((source + length) | 0);
      }
      length = (length + (clz32(ours ^ theirs) >> 3)) | 0;
      if (length > best) record(row, (best = min(length, limit)), distance);
      if (length >= limit) {
        links[lesserLink] = lesserChild;
        links[greaterLink] = greaterChild;
        return;
      }
      if (BL) {
        const less = -(theirs >>> 0 < ours >>> 0) | 0;
        links[greaterLink ^ ((greaterLink ^ lesserLink) & less)] = candidate;
        lesserLink ^= (lesserLink ^ (node | 1)) & less;
        greaterLink ^= (greaterLink ^ node) & ~less;
        lesserLength ^= (lesserLength ^ length) & less;
        greaterLength ^= (greaterLength ^ length) & ~less;
        candidate = lesserChild ^ ((lesserChild ^ greaterChild) & less);
      } else if (theirs >>> 0 < ours >>> 0) {
        links[lesserLink] = candidate;
        lesserLink = node | 1;
        lesserLength = length;
        candidate = greaterChild;
      } else {
        links[greaterLink] = candidate;
        greaterLink = node;
        greaterLength = length;
        candidate = lesserChild;
      }
    }
    links[lesserLink] = links[greaterLink] = stamp - reach - 1;
  }

  protected insert(count: number): void {
    if (SEQ >= 0) {
      for (let from = 0; from < count; from += LANES) {
        const to = min(from + LANES, count);
        if (SEQ > 0) this.scout(from, to);
        for (let row = from; row < to; row++) this.walkAll(row);
      }
      return;
    }
    const firstStamp = (this.first + this.stampBase) | 0;
    let used = 0;
    let next = 0;
    while (next < count || used > 0) {
      for (; next < count && used < LANES * Lane.Size; next++) {
        const leader = (roots[next] - firstStamp) | 0;
        followers[next] = NONE;
        if (leader >>> 0 < next && followers[leader] === NONE) followers[leader] = next;
        else { this.begin(used, next); used += Lane.Size; }
      }
      this.touch(used);
      used = this.descend(used);
    }
  }

  private begin(lane: number, row: number): void {
    let slot = this.firstSlot + row;
    if (slot >= this.slotCount) slot -= this.slotCount;
    lanes[lane + Lane.Row] = row;
    lanes[lane + Lane.Candidate] = roots[row];
    lanes[lane + Lane.LesserLink] = slot << 1;
    lanes[lane + Lane.GreaterLink] = (slot << 1) | 1;
    lanes[lane + Lane.LesserLength] = lanes[lane + Lane.GreaterLength] = 0;
    lanes[lane + Lane.Depth] = this.depth;
    lanes[lane + Lane.Best] = longest[row];
  }

  private touch(used: number): void {
    const { links, slotCount, first, firstSlot } = this;
    const { bytes } = this.window;
    const firstStamp = (first + this.stampBase) | 0;
    const reach = min(first - this.window.start, this.window.dictionarySize);
    let sum = 0;
    for (let lane = 0; lane < used; lane += Lane.Size) {
      let back = (firstStamp - lanes[lane + Lane.Candidate]) | 0;
      back &= -(back >>> 0 <= reach >>> 0);
      const behind = (firstSlot - back) | 0;
      sum ^= links[(behind + ((behind >> 31) & slotCount)) << 1] ^ bytes[(first - back) | 0];
    }
    sink = sum & 255;
  }

  private descend(used: number): number {
    const near = used <= FEW * Lane.Size ? 1 << 29 : NEAR;
    let lane = 0;
    while (lane < used) {
      if (!this.walk(lane, near)) { lane += Lane.Size; continue; }
      const row = lanes[lane + Lane.Row];
      const follower = followers[row];
      followers[row] = DONE;
      if (follower !== NONE) this.begin(lane, follower);
      else {
        used -= Lane.Size;
        for (let field = 0; field < Lane.Size; field++) lanes[lane + field] = lanes[used + field];
      }
    }
    return used;
  }

  private walk(lane: number, near: number): boolean {
    const { links, slotCount } = this;
    const { view, start, end, dictionarySize } = this.window;
    const row = lanes[lane + Lane.Row];
    const index = (this.first + row) | 0;
    const stamp = (index + this.stampBase) | 0;
    const reach = min((index - start) | 0, dictionarySize);
    const limit = min((end - index) | 0, this.niceLength);
    let slot = (this.firstSlot + row) | 0;
    if (slot >= slotCount) slot = (slot - slotCount) | 0;
    let candidate = lanes[lane + Lane.Candidate];
    let distance = (stamp - candidate) | 0;
    let lesserChild = (stamp - reach - 1) | 0;
    let greaterChild = lesserChild;
    if ((distance - 1) >>> 0 < reach >>> 0) for (;;) {
      const behind = (slot - distance) | 0;
      const node = (behind + ((behind >> 31) & slotCount)) << 1;
      const source = (index - distance) | 0;
      const gap = (lanes[lane + Lane.LesserLength] - lanes[lane + Lane.GreaterLength]) | 0;
      let length = (lanes[lane + Lane.GreaterLength] + (gap & (gap >> 31))) | 0;
      let ours = view.getInt32((index + length) | 0);
      let theirs = view.getInt32((source + length) | 0);
      while (ours === theirs && length < limit) {
        length = (length + 4) | 0;
        ours = view.getInt32((index + length) | 0);
        theirs = view.getInt32((source + length) | 0);
      }
      length = (length + (clz32(ours ^ theirs) >> 3)) | 0;
      if (length > lanes[lane + Lane.Best]) record(row, (lanes[lane + Lane.Best] = min(length, limit)), distance);
      if (length >= limit) {
        lesserChild = links[node];
        greaterChild = links[node | 1];
        break;
      }
      const isGreater = +(theirs >>> 0 > ours >>> 0);
      const link = node | (isGreater ^ 1);
      links[lanes[lane + Lane.LesserLink + isGreater]] = candidate;
      lanes[lane + Lane.LesserLink + isGreater] = link;
      lanes[lane + Lane.LesserLength + isGreater] = length;
      candidate = links[link];
      distance = (stamp - candidate) | 0;
      if (--lanes[lane + Lane.Depth] === 0 || (distance - 1) >>> 0 >= reach >>> 0) break;
      if (distance > near) {
        lanes[lane + Lane.Candidate] = candidate;
        return false;
      }
    }
    links[lanes[lane + Lane.LesserLink]] = lesserChild;
    links[lanes[lane + Lane.GreaterLink]] = greaterChild;
    return true;
  }
}
