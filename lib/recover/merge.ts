// Rebuilds a file from several damaged copies, one member at a time. Each byte is first chosen by majority vote. If the
// member still fails its checks, a `SpliceSearch` tries switching from copy to copy.
import { StopReason } from '../codec/decode/index.js';
import { Errno } from '../polling/errno.js';
import { errorAt, type LzipError } from '../polling/lzip-error.js';
import { createMemberHeader, MemberHeader, isHeaderAt } from '../lzip/header.js';
import { findHeaders } from '../lzip/member-search.js';
import { createTrailer, MIN_MEMBER_SIZE, readTrailer, Trailer } from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { findBlanks } from './blanks.js';
import { dictionarySizeIn, notLzipError, resemblesHeader, usualDictionarySizes } from './headers.js';
import { scaleProgress, copyInput, fromIoTask, type RecoveryTask } from './task.js';
import type { RewindableDecoder } from './rewindable-decoder.js';
import { type Splice, SpliceSearch } from './splices.js';
import { visitTrailers } from './regions.js';
import { MAX_ERROR_DISTANCE, OPENING_SIZE, TrialDecoder } from './trial-decoder.js';
import { vote } from './vote.js';

/** Most work, as `TrialDecoder` counts it, to spend on one damaged area, on top of eight passes over the member. */
const MAX_WORK = 2 ** 27;
/** The lower limit for an area that is wiped in all copies, where a search is almost sure to fail. */
const MAX_WORK_IF_WIPED = 2 ** 20;
/** If no trailer shows where a member ends, it is assumed to contain at most this many false headers. */
const MAX_FALSE_HEADERS = 16;
/** Bytes of trailing data that are voted on at a time. */
const TRAILING_CHUNK_SIZE = 1 << 20;

/** Returns the size of the copies. Throws a LzipError if they differ in size. */
export function requireSameSize(inputs: RandomAccessInput[]): number {
  const [{ size }] = inputs;
  const other = inputs.find((input) => input.size !== size);
  if (!other) return size;
  const cause = `the copies differ in size: ${size} and ${other.size} bytes`;
  throw errorAt(cause, Errno.DataError, Math.min(size, other.size));
}

/**
 * Yields the file merged from the copies in `inputs`, with every member passing its checks. Throws a LzipError for the
 * first member that cannot be merged.
 */
export function* mergeCopies(inputs: RandomAccessInput[], decoder: RewindableDecoder): RecoveryTask {
  const size = requireSameSize(inputs);
  // A header may survive in only one copy, so the positions from all of them are combined.
  const headerSet = new Set<number>();
  for (const input of inputs)
    for (const position of yield* fromIoTask(findHeaders(0, size), input)) headerSet.add(position);
  const headers = Float64Array.from(headerSet).sort();
  const trailerEnds = yield* findTrailers(inputs);

  let start = 0;
  for (let memberNumber = 1, nextHeader = 0; start < size; memberNumber++) {
    while (headers[nextHeader] <= start) nextHeader++;
    const followingHeaders = headers.subarray(nextHeader, nextHeader + MAX_FALSE_HEADERS + 1);
    const trailerEnd = trailerEnds.get(start);
    const hasHeader = () => inputs.some((input) => resemblesHeader(input, start));
    if (followingHeaders.length === 0 && !trailerEnd && !hasHeader()) break;
    // The work on a member grows with this limit on its end.
    const limit =
      findMemberEnd(inputs, start, followingHeaders) ?? trailerEnd ?? followingHeaders[MAX_FALSE_HEADERS] ?? size;
    start = yield* mergeMember(inputs, start, limit, memberNumber, decoder);
  }
  if (start === 0) throw notLzipError(inputs[0]);
  // Trailing data has no checksum, so the result of the vote is final.
  for (; start < size; start += TRAILING_CHUNK_SIZE) {
    yield yield* vote(inputs.map((input) => input.slice(start, start + TRAILING_CHUNK_SIZE)));
  }
}

/** Returns where each member ends, by its start, as far as any copy has a trailer that says so. */
function* findTrailers(inputs: RandomAccessInput[]): RecoveryTask<Map<number, number>> {
  const ends = new Map<number, number>();
  const onTrailer = (start: number, end: number) => void ends.set(start, Math.max(end, ends.get(start) ?? 0));
  for (const input of inputs) yield* visitTrailers(input, 0, input.size, onTrailer);
  return ends;
}

/** Returns the first of `ends` that directly follows a trailer of the member at `start`, in some copy. */
function findMemberEnd(inputs: RandomAccessInput[], start: number, ends: Float64Array): number | undefined {
  const hasTrailerEndingAt = (end: number) =>
    end - start >= MIN_MEMBER_SIZE &&
    inputs.some((input) => readTrailer(input.slice(end - Trailer.Size, end), Trailer.Size).memberSize === end - start);
  return ends.find(hasTrailerEndingAt);
}

/**
 * Yields the merged member that begins at `start` and ends by `limit`, and returns the position of its end.
 * `memberNumber` counts from 1, and is only for error messages.
 */
function* mergeMember(
  inputs: RandomAccessInput[],
  start: number,
  limit: number,
  memberNumber: number,
  decoder: RewindableDecoder,
): RecoveryTask<number> {
  const mergeError = (reason: string, position: number, errno = Errno.DataError): LzipError =>
    errorAt(`cannot merge member ${memberNumber}, at byte ${start}: ${reason}`, errno, position);
  if (limit - start < MIN_MEMBER_SIZE) throw mergeError('it is cut off', limit, Errno.UnexpectedEof);
  const copies = inputs.map((input) => input.slice(start, limit));
  const storedSizes = copies.map(dictionarySizeIn).filter((size) => size > 0);
  if (storedSizes.length === 0) throw mergeError('its header is lost in all copies', start);
  const allowedSizes = storedSizes.filter((size) => size <= decoder.maxDictionarySize);
  // Any dictionary that is large enough decodes the member, so the search uses the largest. If all the sizes are over
  // the limit, one is used anyway, so that the decoder reports it.
  const dictionarySize = allowedSizes.length > 0 ? Math.max(...allowedSizes) : storedSizes[0];

  // No copy needs an intact trailer, but each byte of the trailer computed from the data must be in some copy.
  const isValidMember = (stop: StopReason) =>
    stop === StopReason.EndMarker &&
    createTrailer(decoder.summary()).every((byte, index) =>
      copies.some((bytes) => bytes[decoder.position - start + index] === byte),
    );
  const voted = yield* vote(copies);
  // The vote ignores wiped bytes where it can, so a blank in its result marks an area that is wiped in all copies.
  const blankNear = (position: number) => {
    const index = position - start;
    return findBlanks(voted, Math.max(index - MAX_ERROR_DISTANCE, 0), Math.min(index + 64, voted.length))[0];
  };
  const maxWork = (position: number) => (blankNear(position) ? MAX_WORK_IF_WIPED : MAX_WORK) + 8 * voted.length;
  let splice: Splice | null = null;
  let furthest = start;
  for (const candidate of withEachOpening(voted, copies)) {
    const trialDecoder = new TrialDecoder(decoder, dictionarySize, start, limit - Trailer.Size);
    const search = new SpliceSearch([...new Set([candidate, ...copies])], trialDecoder, isValidMember, maxWork);
    if ((splice = yield* search.find())) break;
    furthest = Math.max(furthest, search.furthest);
  }
  if (!splice) {
    const blank = blankNear(furthest);
    if (blank) throw mergeError('a part of it is wiped in all copies', start + blank[0]);
    throw mergeError('no splice that was tried passes its checks; the copies may share some damage', furthest);
  }

  const dataEnd = decoder.position;
  const summary = decoder.summary();
  const rankedSizes = rankDictionarySizes(allowedSizes, copies, summary.dataSize);
  yield createMemberHeader(yield* chooseDictionarySize(rankedSizes, dictionarySize, splice, decoder));
  // `copyInput` measures progress against the end of the splice, so it is rescaled to the whole file.
  yield* scaleProgress(0, splice.size / inputs[0].size, copyInput(splice, start + MemberHeader.Size, dataEnd));
  yield createTrailer(summary);
  return dataEnd + Trailer.Size;
}

/**
 * Yields `voted`, and then a variant of it for each different opening among the copies. The opening is the LZMA data in
 * a member's first `OPENING_SIZE` bytes, where an error can show too late for the splice search to find it.
 */
function* withEachOpening(voted: Uint8Array, copies: Uint8Array[]): Generator<Uint8Array> {
  const seen = new Set<string>();
  for (const bytes of [voted, ...copies]) {
    const opening = bytes.subarray(MemberHeader.Size, OPENING_SIZE);
    if (seen.has(String(opening))) continue;
    seen.add(String(opening));
    const candidate = bytes === voted ? voted : new Uint8Array(voted);
    if (candidate !== voted) candidate.set(opening, MemberHeader.Size);
    yield candidate;
  }
}

/**
 * Returns the distinct `sizes`, most likely first. A size ranks by how many valid headers hold it, and a size that
 * encoders usually choose wins a tie.
 */
function rankDictionarySizes(sizes: number[], copies: Uint8Array[], dataSize: number): number[] {
  const votes = copies.filter((bytes) => isHeaderAt(bytes, 0, false)).map(dictionarySizeIn);
  const usualSizes = usualDictionarySizes(dataSize);
  const score = (size: number) =>
    2 * votes.filter((other) => other === size).length + Number(usualSizes.includes(size));
  return [...new Set(sizes)].sort((first, second) => score(second) - score(first));
}

/**
 * Returns the first of `sizes` with which the member decodes. It is already known to decode with `provenSize`, which is
 * also the fallback.
 */
function* chooseDictionarySize(
  sizes: number[],
  provenSize: number,
  member: Splice,
  decoder: RewindableDecoder,
): RecoveryTask<number> {
  for (const size of sizes) {
    if (size === provenSize) break;
    decoder.begin(member.origin, size);
    if ((yield* scaleProgress(0, 0, decoder.run(member, member.size))) === StopReason.EndMarker) return size;
  }
  return provenSize;
}
