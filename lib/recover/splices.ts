// A best-first search for a valid member among several damaged copies of it. Each candidate is a splice, which switches
// from one copy to another at positions where they differ.
import type { StopReason } from '../codec/decode/index.js';
import { MaxBytes } from '../codec/model.js';
import { MemberHeader } from '../lzip/header.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { isWipedAround } from './blanks.js';
import { type RecoveryTask, NO_PROGRESS } from './task.js';
import { PriorityQueue } from '../codec/priority-queue.js';
import { MAX_ERROR_DISTANCE, type TrialDecoder } from './trial-decoder.js';

/**
 * After a wrong byte, decoding often continues for a few hundred bytes by luck. So a splice is ranked by how far it
 * decodes, minus a penalty in bytes for each switch. Damage usually begins where the copies begin to differ.
 */
const SWITCH_PENALTY = 1 << 10;
/**
 * An inner switch is one in the middle of a sequence of differing bytes. It is only needed where the damage in two
 * copies meets, so its penalty is higher.
 */
const INNER_SWITCH_PENALTY = 1 << 12;

/**
 * A member assembled from parts of copies. It reads as `parent` before `switchPosition`, and as `copy` from there on.
 * All positions are positions in the file.
 */
export class Splice implements RandomAccessInput {
  readonly size: number;
  /** The position at which its trial stopped, plus the most input that one more symbol could have read. */
  stopPosition = 0;

  /** All copies cover the same part of the file, which begins at `origin`. `penalty` is the total for all switches. */
  constructor(
    readonly origin: number,
    readonly copy: Uint8Array,
    readonly switchPosition = origin,
    readonly parent: Splice | null = null,
    readonly penalty = 0,
  ) {
    this.size = origin + copy.length;
  }

  slice(start: number, end: number): Uint8Array {
    const { origin } = this;
    const copyBytes = this.copy.subarray(start - origin, end - origin);
    if (start >= this.switchPosition) return copyBytes;
    // Each ancestor supplies the bytes from its own switch up to that of its child.
    const bytes = new Uint8Array(copyBytes);
    let partEnd = Math.min(this.switchPosition, end);
    for (let part = this.parent; part && partEnd > start; part = part.parent) {
      const partStart = Math.max(part.switchPosition, start);
      if (partStart >= partEnd) continue;
      bytes.set(part.copy.subarray(partStart - origin, partEnd - origin), partStart - start);
      partEnd = partStart;
    }
    return bytes;
  }
}

/**
 * Returns a position before which two splices from the same search are identical. It walks both back to their common
 * ancestor, and takes the earliest switch on the way.
 */
function findDivergence(first: Splice, second: Splice): number {
  let position = first.size;
  while (first !== second) {
    if (first.switchPosition < second.switchPosition) [first, second] = [second, first];
    position = first.switchPosition;
    first = first.parent ?? second;
  }
  return position;
}

/**
 * Returns the positions at which `splice` could switch to the copy `other`, last first. They lie after its last switch,
 * and at most `MAX_ERROR_DISTANCE` before where it failed. Of each sequence of differing bytes, it returns the first
 * position, or with `isInner` all the others.
 */
function findSwitchPositions(splice: Splice, other: Uint8Array, isInner: boolean): number[] {
  const { origin, copy, switchPosition, stopPosition } = splice;
  const minIndex = Math.max(switchPosition + 1 - origin, stopPosition - MAX_ERROR_DISTANCE - origin, MemberHeader.Size);
  const positions: number[] = [];
  for (let index = Math.min(stopPosition - origin, copy.length - 1); index >= minIndex; index--) {
    if (copy[index] === other[index] || isWipedAround(other, index)) continue;
    // A later switch would keep this wiped byte, so the positions found so far are useless.
    if (isWipedAround(copy, index)) positions.length = 0;
    const isStartOfDifference = index === MemberHeader.Size || copy[index - 1] === other[index - 1];
    if (isStartOfDifference !== isInner) positions.push(origin + index);
  }
  return positions;
}

/** Tries splices of the copies of one member, the most promising first. */
export class SpliceSearch {
  /** The furthest position that any trial has reached. */
  furthest = 0;
  private lastTried: Splice;
  /** Failed splices to extend by one more switch. Each is queued twice: for ordinary switches, and for inner ones. */
  private queue = new PriorityQueue<{ splice: Splice; isInner: boolean }>();
  /** How far decoding had reached when `workLimit` was last raised. */
  private workGrantPosition = -Infinity;
  /** The search gives up once the trial decoder's total work exceeds this. */
  private workLimit = 0;

  /** `isValidMember` checks a finished trial. `maxWork` returns the work allowed for damage near a position. */
  constructor(
    private readonly copies: Uint8Array[],
    private readonly trialDecoder: TrialDecoder,
    private readonly isValidMember: (stop: StopReason) => boolean,
    private readonly maxWork: (position: number) => number,
  ) {
    this.lastTried = new Splice(trialDecoder.start, copies[0]);
  }

  /** Returns a valid splice, leaving the decoder just after its end marker, or null if the search gives up. */
  *find(): RecoveryTask<Splice | null> {
    if (yield* this.trySplice(this.lastTried)) return this.lastTried;
    for (let next; (next = this.queue.pop());) {
      const { splice, isInner } = next;
      const { queue } = this;
      for (const child of this.childrenOf(splice, isInner)) {
        if (yield* this.trySplice(child)) return child;
        // A new queue means that this child got past the damage, so its siblings need not be tried.
        if (this.queue !== queue) break;
        if (this.trialDecoder.work > this.workLimit) return null;
        yield NO_PROGRESS;
      }
    }
    return null;
  }

  /** Yields each splice that extends `splice` by one switch. */
  private *childrenOf(splice: Splice, isInner: boolean): Generator<Splice> {
    const penalty = splice.penalty + (isInner ? INNER_SWITCH_PENALTY : SWITCH_PENALTY);
    for (const other of this.copies) {
      if (other === splice.copy) continue;
      for (const switchPosition of findSwitchPositions(splice, other, isInner))
        yield new Splice(splice.origin, other, switchPosition, splice, penalty);
    }
  }

  /** Decodes a splice, and returns whether it is valid. If it is not, queues it to be extended. */
  private *trySplice(splice: Splice): RecoveryTask<boolean> {
    const unchangedEnd = findDivergence(splice, this.lastTried);
    this.lastTried = splice;
    if (this.isValidMember(yield* this.trialDecoder.run(splice, unchangedEnd, splice.switchPosition))) return true;
    const { position } = this.trialDecoder.decoder;
    // A symbol that ran past the end of the input was not consumed, so the wrong byte may be up to one symbol ahead.
    const stopPosition = (splice.stopPosition = position + MaxBytes.Symbol);
    // No wrong byte goes undetected for this long, so this splice got past the damage that stopped all the others.
    if (stopPosition > this.furthest + MAX_ERROR_DISTANCE) this.queue = new PriorityQueue();
    // Each new damaged area gets a fresh allowance of work.
    if (stopPosition > this.workGrantPosition + MAX_ERROR_DISTANCE) {
      this.workGrantPosition = stopPosition;
      this.workLimit = this.trialDecoder.work + this.maxWork(stopPosition);
    }
    this.furthest = Math.max(this.furthest, position);
    this.queue.push({ splice, isInner: false }, stopPosition - splice.penalty);
    this.queue.push({ splice, isInner: true }, stopPosition - splice.penalty - INNER_SWITCH_PENALTY);
    return false;
  }
}
