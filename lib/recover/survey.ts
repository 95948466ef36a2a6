import { StopReason } from '../codec/decode/index.js';
import { MemberHeader } from '../lzip/header.js';
import { findHeaders, lastTrailerIn, SEARCH_SIZE } from '../lzip/member-search.js';
import { readTrailer, Trailer } from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { dictionarySizeIn, notLzipError, resemblesHeader } from './headers.js';
import { fromIoTask, type RecoveryTask, NO_PROGRESS } from './task.js';
import { RewindableDecoder } from './rewindable-decoder.js';

/** A stretch of a file. */
export interface Region {
  /** The position of its first byte. */
  offset: number;
  /** Its bytes in the file. */
  size: number;
  /**
   * `'intact'` is a member that has passed all its checks. `'damaged'` has a member's header or trailer, but
   * fails. `'foreign'` is all else: trailing data, other bytes, or members of which neither end is left.
   */
  state: 'intact' | 'damaged' | 'foreign';
}

/**
 * A header is given up once its decoding has run over this many others, so no byte is decoded more often than
 * that. In true LZMA data, the bytes of a header come about once in two terabytes.
 */
const MAX_HEADERS_WITHIN = 16;

/** The headers that failed since the last intact member. Each maps to where its trailer should end, if that is known. */
type Failures = [start: number, end: number][];

/** Divides all the input into regions, by decoding from each valid header. */
export function* findRegions(source: RandomAccessInput, maxDictionarySize: number): RecoveryTask<Region[]> {
  const headers = yield* fromIoTask(findHeaders(0, source.size), source);
  const input = readingAhead(source);
  const decoder = new RewindableDecoder(maxDictionarySize);
  try {
    const regions: Region[] = [];
    let failures: Failures = [];
    let covered = 0;
    for (let index = 0; index < headers.length; index++) {
      const start = headers[index];
      if (start < covered) continue;
      const limit = headers[index + MAX_HEADERS_WITHIN + 1] ?? input.size;
      decoder.begin(start, dictionarySizeIn(input.slice(start, start + MemberHeader.Size)));
      const stop = yield* decoder.run(input, limit);
      const end = decoder.position + Trailer.Size;
      if (decoder.faultAt(stop, input, limit)) {
        failures.push([start, stop === StopReason.EndMarker ? end : Infinity]);
      } else {
        if (start > covered) yield* divideGap(source, covered, start, failures, regions);
        regions.push({ offset: start, size: end - start, state: 'intact' });
        covered = end;
        failures = [];
      }
      yield start / input.size;
    }
    yield* divideGap(source, covered, input.size, failures, regions);
    return regions;
  } finally {
    decoder.close();
  }
}

/** The same input, read a block at a time, so that headers which lie close together do not cost a read each. */
function readingAhead(input: RandomAccessInput): RandomAccessInput {
  let origin = 0;
  let block: Uint8Array = new Uint8Array(0);
  function slice(start: number, end: number): Uint8Array {
    if (start < origin || Math.min(end, input.size) > origin + block.length) {
      block = input.slice((origin = start), Math.max(end, start + SEARCH_SIZE));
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
 * Calls `visit`, last first, for each trailer whose member lies from `start` to `end`. A doubtful one counts only
 * if it leads to one of `headers`.
 */
export function* visitTrailers(
  input: RandomAccessInput,
  start: number,
  end: number,
  visit: (memberStart: number, memberEnd: number) => void,
  headers?: ReadonlyMap<number, unknown>,
): RecoveryTask {
  const isWithin = (position: number, isInDoubt: boolean) =>
    isInDoubt ? headers?.has(position) === true : position >= start;
  for (let blockEnd = end; blockEnd - start >= Trailer.Size; yield NO_PROGRESS) {
    const origin = Math.max(blockEnd - SEARCH_SIZE, start);
    const block = input.slice(origin, blockEnd);
    for (; (blockEnd = lastTrailerIn(block, origin, blockEnd, isWithin)) > 0; blockEnd--) {
      visit(blockEnd - readTrailer(block, blockEnd - origin).memberSize, blockEnd);
    }
    blockEnd = origin + Trailer.Size - 1;
  }
}

/** Adds the regions of a gap that holds no intact member. */
function* divideGap(
  input: RandomAccessInput,
  start: number,
  end: number,
  failures: Failures,
  regions: Region[],
): RecoveryTask {
  // A trailer counts if its member has something that marks a boundary at either end.
  const endByTrailer = new Map<number, number>();
  const endByMarker = new Map(failures);
  const isBoundary = (position: number) => position === end || endByMarker.has(position) || endByTrailer.has(position);
  const note = (memberStart: number, memberEnd: number) => {
    if (memberStart === start || isBoundary(memberEnd) || resemblesHeader(input, memberStart)) {
      endByTrailer.set(memberStart, memberEnd);
    }
  };
  yield* visitTrailers(input, start, end, note, endByMarker);

  const starts = Float64Array.from([...endByMarker.keys(), ...endByTrailer.keys(), end]).sort();
  for (let offset = start, nextStart = 0, nextHeader = 0; offset < end; yield NO_PROGRESS) {
    while (starts[nextStart] <= offset) nextStart++;
    while (failures[nextHeader]?.[0] <= offset) nextHeader++;
    const markedEnd = endByMarker.get(offset) ?? Infinity;
    const regionEnd =
      endByTrailer.get(offset) ??
      (markedEnd < Infinity ? Math.min(markedEnd, failures[nextHeader]?.[0] ?? end) : starts[nextStart]);
    const isMember = endByTrailer.has(offset) || resemblesHeader(input, offset);
    regions.push({ offset, size: regionEnd - offset, state: isMember ? 'damaged' : 'foreign' });
    offset = regionEnd;
  }
}
