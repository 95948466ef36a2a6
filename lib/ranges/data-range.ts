import { checkInteger, throwIfBadOption } from '../polling/arguments.js';
import { allocateResult } from '../polling/bytes.js';
import { outputLimitError } from '../pumps/decoder-pump.js';
import type { ReadProgress } from './read-progress.js';
import type { IndexedMember } from './index-format.js';

/** Throws a RangeError unless `0 <= start <= end`. */
export function checkRange(start: number, end: number): void {
  throwIfBadOption(checkInteger('start', start, 0) ?? checkInteger('end', end, start));
}

/** How many members end at or before the data position. */
function countBefore(members: IndexedMember[], position: number): number {
  let low = 0;
  for (let high = members.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (members[middle].dataOffset + members[middle].dataSize <= position) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Returns the members that hold the data from `start` up to `end`. Those that claim to be empty come too, if they
 * stand just before these or within the range: where that claim is false, the range would lack their data.
 */
function membersFor<M extends IndexedMember>(members: M[], start: number, end: number): M[] {
  if (start === end) return [];
  let first = countBefore(members, start);
  while (members[first - 1]?.dataSize === 0) first--;
  return members.slice(first, countBefore(members, end - 1) + 1);
}

/** A range of the data, and the array that it is decoded into. */
export class DataRange<M extends IndexedMember> {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** Where it ends in the data. */
  readonly end: number;
  /** The members that hold it. */
  readonly members: M[];
  /** Where they end in the file. */
  readonly inputEnd: number;
  progress: ReadProgress | undefined;

  /** Throws a LzipError if the data in the range is over `maxOutputSize`, or too large for an array. */
  constructor(
    members: M[],
    readonly start: number,
    end: number,
    maxOutputSize: number,
  ) {
    const size = Math.max(Math.min(end, dataEndOf(members[members.length - 1])) - start, 0);
    this.end = start + size;
    this.members = membersFor(members, start, end);
    const last = this.members[this.members.length - 1];
    this.inputEnd = last ? last.memberOffset + last.memberSize : 0;
    const position = this.members[0]?.memberOffset ?? 0;
    if (size > maxOutputSize) throw outputLimitError(maxOutputSize, position);
    this.bytes = allocateResult(size, position);
  }

  /** Copies in what belongs here of a chunk that begins at `position` in the data. */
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
