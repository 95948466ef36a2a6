import { checkInteger, throwIfBadOption } from '../polling/arguments.js';
import { allocateResult } from '../polling/bytes.js';
import { errorFromFailure } from '../polling/lzip-error.js';
import { type OutputLimit, outputLimitFailure } from '../polling/output-limit.js';
import type { ReadProgress } from './read-progress.js';
import type { IndexedMember } from './index-format.js';

/** Throws a RangeError unless `0 <= start <= end`. */
export function checkRange(start: number, end: number): void {
  throwIfBadOption(checkInteger('start', start, 0) ?? checkInteger('end', end, start));
}

/** Returns how many members end at or before `position` in the uncompressed data, by binary search. */
function countBefore(members: IndexedMember[], position: number): number {
  let low = 0;
  for (let high = members.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (dataEndOf(members[middle]) <= position) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Returns the members that hold the data from `start` up to `end`. Members that the index lists as empty are included
 * if they lie just before those or within the range. They must be checked too: if one is not really empty, the range
 * would be missing its data.
 */
function membersFor<M extends IndexedMember>(members: M[], start: number, end: number): M[] {
  if (start === end) return [];
  let first = countBefore(members, start);
  while (members[first - 1]?.dataSize === 0) first--;
  return members.slice(first, countBefore(members, end - 1) + 1);
}

/** A requested range of the uncompressed data, and the array that it is decoded into. */
export class DataRange<M extends IndexedMember> {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** The end of the range in the uncompressed data, clamped so that `bytes` holds only data that exists. */
  readonly end: number;
  /** The members that hold the range. */
  readonly members: M[];
  /** The file position at which the last of those members ends. */
  readonly inputEnd: number;
  progress: ReadProgress | undefined;

  /** Allocates the array. Throws a LzipError if the range is larger than the limit, or too large for an array. */
  constructor(
    members: M[],
    readonly start: number,
    end: number,
    limit: OutputLimit,
  ) {
    const size = Math.max(Math.min(end, dataEndOf(members[members.length - 1])) - start, 0);
    this.end = start + size;
    this.members = membersFor(members, start, end);
    const last = this.members[this.members.length - 1];
    this.inputEnd = last ? last.memberOffset + last.memberSize : 0;
    const position = this.members[0]?.memberOffset ?? 0;
    if (size > limit.size) throw errorFromFailure({ ...outputLimitFailure(limit), position });
    this.bytes = allocateResult(size, position);
  }

  /** Copies the part of `chunk` that overlaps this range. The chunk begins at `position` in the uncompressed data. */
  readonly copyFrom = (chunk: Uint8Array, position: number): void => {
    const { bytes, start } = this;
    const from = Math.max(start - position, 0);
    const to = Math.min(start + bytes.length - position, chunk.length);
    if (from < to) bytes.set(chunk.subarray(from, to), position + from - start);
  };
}

function dataEndOf(member: IndexedMember | undefined): number {
  return member ? member.dataOffset + member.dataSize : 0;
}
