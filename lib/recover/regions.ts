// Divides a file into intact, damaged and foreign regions.
import { StopReason } from '../codec/decode/index.js';
import { MemberHeader } from '../lzip/header.js';
import { findHeaders, findLastTrailer, SEARCH_BLOCK_SIZE } from '../lzip/member-search.js';
import { isDoubtfulTrailer, readTrailer, Trailer, type TrailerFields } from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { dictionarySizeIn, notLzipError, resemblesHeader } from './headers.js';
import { fromIoTask, type RecoveryTask, NO_PROGRESS } from './task.js';
import type { RewindableDecoder } from './rewindable-decoder.js';

/** A contiguous part of a file. */
export interface Region {
  /** The position of its first byte. */
  offset: number;
  /** Its size in bytes. */
  size: number;
  /**
   * `'intact'` is a member that has passed all its checks. `'damaged'` has a member's header or trailer, but fails
   * them. `'foreign'` is anything else: trailing data, other bytes, or members that have lost both header and trailer.
   */
  state: 'intact' | 'damaged' | 'foreign';
}

/**
 * Decoding from a header is abandoned once it has run over this many other headers. That bounds how often any byte is
 * decoded. In real LZMA data, a valid header occurs by accident about once in two terabytes.
 */
const MAX_FALSE_HEADERS = 16;

/**
 * The members that failed their checks since the last intact one. `end` is where the trailer should end if decoding
 * reached an end marker, and Infinity otherwise.
 */
type FailedMembers = [start: number, end: number][];

/** Decodes from each valid header, and returns regions that cover the whole input, in order. */
export function* findRegions(source: RandomAccessInput, decoder: RewindableDecoder): RecoveryTask<Region[]> {
  const headers = yield* fromIoTask(findHeaders(0, source.size), source);
  const input = withReadAhead(source);
  const regions: Region[] = [];
  let failedMembers: FailedMembers = [];
  let coveredEnd = 0;
  for (let index = 0; index < headers.length; index++) {
    const start = headers[index];
    if (start < coveredEnd) continue;
    const limit = headers[index + MAX_FALSE_HEADERS + 1] ?? input.size;
    decoder.begin(start, dictionarySizeIn(input.slice(start, start + MemberHeader.Size)));
    const stop = yield* decoder.run(input, limit);
    const end = decoder.position + Trailer.Size;
    if (decoder.checkMember(stop, input, limit)) {
      failedMembers.push([start, stop === StopReason.EndMarker ? end : Infinity]);
    } else {
      if (start > coveredEnd) yield* divideGap(source, coveredEnd, start, failedMembers, regions);
      regions.push({ offset: start, size: end - start, state: 'intact' });
      coveredEnd = end;
      failedMembers = [];
    }
    yield start / input.size;
  }
  yield* divideGap(source, coveredEnd, input.size, failedMembers, regions);
  return regions;
}

/** Returns a buffered view of `input`, so that headers that lie close together do not cost a read each. */
function withReadAhead(input: RandomAccessInput): RandomAccessInput {
  let origin = 0;
  let block: Uint8Array = new Uint8Array(0);
  function slice(start: number, end: number): Uint8Array {
    if (start < origin || Math.min(end, input.size) > origin + block.length) {
      block = input.slice((origin = start), Math.max(end, start + SEARCH_BLOCK_SIZE));
    }
    return block.subarray(start - origin, end - origin);
  }
  return { size: input.size, slice };
}

/** Throws a LzipError if the input's regions hold no trace of a member. */
export function requireMembers(input: RandomAccessInput, regions: Region[]): void {
  if (regions.every(({ state }) => state === 'foreign')) throw notLzipError(input);
}

/**
 * Calls `visit` for each possible trailer whose member lies between `start` and `end`, last first. A table of numbers
 * looks like doubtful trailers whose CRC is 0, so such a one counts only if its member starts at a position in `headers`.
 */
export function* visitTrailers(
  input: RandomAccessInput,
  start: number,
  end: number,
  visit: (memberStart: number, memberEnd: number) => void,
  headers?: ReadonlyMap<number, unknown>,
): RecoveryTask {
  const mayStartAt = (position: number, trailer: TrailerFields) =>
    trailer.crc === 0 && isDoubtfulTrailer(trailer) ? headers?.has(position) === true : position >= start;
  for (let blockEnd = end; blockEnd - start >= Trailer.Size; yield NO_PROGRESS) {
    const origin = Math.max(blockEnd - SEARCH_BLOCK_SIZE, start);
    const block = input.slice(origin, blockEnd);
    for (; (blockEnd = findLastTrailer(block, origin, blockEnd, mayStartAt)) > 0; blockEnd--) {
      visit(blockEnd - readTrailer(block, blockEnd - origin).memberSize, blockEnd);
    }
    // The blocks overlap, so that a trailer that spans two of them is found.
    blockEnd = origin + Trailer.Size - 1;
  }
}

/** Divides a gap that holds no intact member into damaged and foreign regions, and appends them to `regions`. */
function* divideGap(
  input: RandomAccessInput,
  start: number,
  end: number,
  failedMembers: FailedMembers,
  regions: Region[],
): RecoveryTask {
  // Both maps go from a member's start to its end: one as trailers claim it, and one as found by decoding.
  const endByTrailer = new Map<number, number>();
  const endByMarker = new Map(failedMembers);
  const isBoundary = (position: number) => position === end || endByMarker.has(position) || endByTrailer.has(position);
  // Other data can look like a trailer, so one counts only if there is another sign of a boundary at either end of its
  // member.
  const onTrailer = (memberStart: number, memberEnd: number) => {
    if (memberStart === start || isBoundary(memberEnd) || resemblesHeader(input, memberStart)) {
      endByTrailer.set(memberStart, memberEnd);
    }
  };
  yield* visitTrailers(input, start, end, onTrailer, endByMarker);

  const starts = Float64Array.from([...endByMarker.keys(), ...endByTrailer.keys(), end]).sort();
  for (let offset = start, nextStart = 0, nextHeader = 0; offset < end; yield NO_PROGRESS) {
    while (starts[nextStart] <= offset) nextStart++;
    while (failedMembers[nextHeader]?.[0] <= offset) nextHeader++;
    const endAfterMarker = endByMarker.get(offset) ?? Infinity;
    // A trailer is the best evidence of where a region ends. Next is an end marker, unless another header comes first.
    // With neither, the region extends to the next known start.
    const nextHeaderStart = failedMembers[nextHeader]?.[0] ?? end;
    const likelyEnd = endAfterMarker < Infinity ? Math.min(endAfterMarker, nextHeaderStart) : starts[nextStart];
    const regionEnd = endByTrailer.get(offset) ?? likelyEnd;
    const isMember = endByTrailer.has(offset) || resemblesHeader(input, offset);
    regions.push({ offset, size: regionEnd - offset, state: isMember ? 'damaged' : 'foreign' });
    offset = regionEnd;
  }
}
