// The search for a way through damaged copies of one member, switching from copy to copy where they differ.
import type { StopReason } from '../codec/decode/index.js';
import { MaxBytes } from '../codec/model.js';
import { MemberHeader } from '../lzip/header.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { isWipedAround } from './blanks.js';
import { type RecoveryTask, NO_PROGRESS } from './task.js';
import type { RewindableDecoder } from './rewindable-decoder.js';
import { PriorityQueue } from '../codec/priority-queue.js';
import { MAX_DELAY, type TrialDecoder } from './trials.js';

/**
 * After a wrong byte, decoding goes on for some hundred bytes by luck. So a splice is ranked by how far it gets,
 * less a price for each switch. Damage mostly begins where copies begin to differ. To switch anywhere else is
 * needed only where the damage in two copies meets, and has a higher price.
 */
const SWITCH_PRICE = 1 << 10;
const INNER_SWITCH_PRICE = 1 << 12;

/** A member made from parts of copies: as `parent` before `from`, and as `copy` from there on. */
export class Splice implements RandomAccessInput {
  readonly size: number;
  /** The file position at which its decoding stopped. */
  reach = 0;

  /** All copies hold the same stretch of the file, which begins at `origin`. */
  constructor(
    readonly origin: number,
    readonly copy: Uint8Array,
    readonly from = origin,
    readonly parent: Splice | null = null,
    readonly price = 0,
  ) {
    this.size = origin + copy.length;
  }

  slice(start: number, end: number): Uint8Array {
    const { origin } = this;
    const last = this.copy.subarray(start - origin, end - origin);
    if (start >= this.from) return last;
    const bytes = new Uint8Array(last);
    for (
      let partEnd = this.from, part = this.parent;
      part && partEnd > start;
      partEnd = part.from, part = part.parent
    ) {
      const partStart = Math.max(part.from, start);
      if (partStart < end)
        bytes.set(part.copy.subarray(partStart - origin, Math.min(partEnd, end) - origin), partStart - start);
    }
    return bytes;
  }
}

/** A position before which two splices of one search are the same. */
function sameUntil(first: Splice, second: Splice): number {
  let position = first.size;
  while (first !== second) {
    if (first.from < second.from) [first, second] = [second, first];
    position = first.from;
    first = first.parent ?? second;
  }
  return position;
}

/** The places, last first, where `splice` could switch to `other`: where they begin to differ, or else further on. */
function switchesTo(splice: Splice, other: Uint8Array, isInner: boolean): number[] {
  const { origin, copy, from, reach } = splice;
  const first = Math.max(from + 1 - origin, reach - MAX_DELAY - origin, MemberHeader.Size);
  const positions: number[] = [];
  for (let index = Math.min(reach - origin, copy.length - 1); index >= first; index--) {
    if (copy[index] === other[index] || isWipedAround(other, index)) continue;
    // To switch any later would keep a wiped byte.
    if (isWipedAround(copy, index)) positions.length = 0;
    const beginsHere = index === MemberHeader.Size || copy[index - 1] === other[index - 1];
    if (beginsHere !== isInner) positions.push(origin + index);
  }
  return positions;
}

/** Tries the splices of some copies, the most promising first. */
export class SpliceSearch {
  /** The furthest position that any trial has reached. */
  furthest = 0;
  private latest: Splice;
  private queue = new PriorityQueue<{ splice: Splice; isInner: boolean }>();
  /** How far the search had come when it was last given more work to spend. */
  private milestone = -Infinity;
  private workLimit = 0;

  /** `passes` judges a trial. `maxWork` gives the most that may be spent on damage near a position. */
  constructor(
    origin: number,
    private readonly copies: Uint8Array[],
    private readonly decoder: RewindableDecoder,
    private readonly trials: TrialDecoder,
    private readonly passes: (stop: StopReason) => boolean,
    private readonly maxWork: (position: number) => number,
  ) {
    this.latest = new Splice(origin, copies[0]);
  }

  /** Gives a splice that passes, with the decoder at its end; or null. */
  *find(): RecoveryTask<Splice | null> {
    if (yield* this.attempt(this.latest)) return this.latest;
    for (let next; (next = this.queue.pop());) {
      const { splice, isInner } = next;
      const { queue } = this;
      for (const child of this.childrenOf(splice, isInner)) {
        if (yield* this.attempt(child)) return child;
        if (this.queue !== queue) break;
        if (this.trials.work > this.workLimit) return null;
        yield NO_PROGRESS;
      }
    }
    return null;
  }

  private *childrenOf(splice: Splice, isInner: boolean): Generator<Splice> {
    const price = splice.price + (isInner ? INNER_SWITCH_PRICE : SWITCH_PRICE);
    for (const other of this.copies) {
      if (other === splice.copy) continue;
      for (const from of switchesTo(splice, other, isInner))
        yield new Splice(splice.origin, other, from, splice, price);
    }
  }

  private *attempt(splice: Splice): RecoveryTask<boolean> {
    const unchanged = sameUntil(splice, this.latest);
    this.latest = splice;
    if (this.passes(yield* this.trials.run(splice, unchanged, splice.from))) return true;
    // A symbol that ran into the end of the input has not been consumed.
    const reach = (splice.reach = this.decoder.position + MaxBytes.Symbol);
    // No wrong byte goes unnoticed for so long, so all other splices are now of no use.
    if (reach > this.furthest + MAX_DELAY) this.queue = new PriorityQueue();
    if (reach > this.milestone + MAX_DELAY) {
      this.milestone = reach;
      this.workLimit = this.trials.work + this.maxWork(reach);
    }
    this.furthest = Math.max(this.furthest, this.decoder.position);
    this.queue.push({ splice, isInner: false }, reach - splice.price);
    this.queue.push({ splice, isInner: true }, reach - splice.price - INNER_SWITCH_PRICE);
    return false;
  }
}
