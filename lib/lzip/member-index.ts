// Builds the index of an lzip file from its headers and trailers. Each trailer holds its member's size, so the members
// are found by following trailers backward from the end of the file.
import { Errno } from '../polling/errno.js';
import type { Failure } from '../polling/failure.js';
import { errorAt, type LzipError, offsetError, errorFromFailure } from '../polling/lzip-error.js';
import { Decoder } from './decoder.js';
import { checkHeader, decodeDictionaryByte, MemberHeader, type HeaderProblem, isHeaderAt } from './header.js';
import { findHeaders, findLastTrailer, SEARCH_BLOCK_SIZE, type StartFilter } from './member-search.js';
import { isDoubtfulTrailer, isPossibleTrailer, MIN_MEMBER_SIZE, readTrailer, Trailer } from './trailer.js';
import { isAllowedTrailing, streamInTrailingDataError, type Trailing, suggestLoose } from '../pumps/trailing.js';
import { PAUSE, type IoTask } from '../ranges/io-task.js';

/** The location of one member in the file, and of its data in the uncompressed data. */
export interface LzipMember {
  /** The position of this member's first byte in the uncompressed data. */
  dataOffset: number;
  /** The uncompressed size of this member. */
  dataSize: number;
  /** The position of this member's header in the file. */
  memberOffset: number;
  /** The compressed size of this member, including its header and trailer. */
  memberSize: number;
  /** The dictionary size in this member's header. */
  dictionarySize: number;
}

/** The layout of a file according to its headers and trailers. The compressed data may still be corrupt. */
export interface LzipIndex {
  /** The members in file order. There is at least one. */
  members: LzipMember[];
  /** The uncompressed size of all members. */
  dataSize: number;
  /** The number of bytes after the last member. */
  trailingSize: number;
}

/**
 * After this many false trailers, scanning for all headers is cheaper than reading the one that each trailer points to.
 */
const MAX_PROBES = 16;
/** After this many gaps between members, the backward search gives up, and the file is decoded from its start. */
const MAX_GAPS = 16;
/** This many bytes are enough to distinguish a header from another format's magic number. */
const HEADER_SAMPLE_SIZE = 16;

/**
 * Returns the index of a file of `size` bytes. It follows the trailers from the last one back to the first header, and
 * decodes only the members whose trailers are doubtful (see `isDoubtfulTrailer`), wrong or missing. Throws a LzipError
 * if the headers and trailers are inconsistent.
 */
export function* indexMembers(size: number, trailing: Trailing, maxDictionarySize?: number): IoTask<LzipIndex> {
  const firstBytes = yield [0, HEADER_SAMPLE_SIZE];
  const firstProblem = checkHeader(firstBytes, /* isFirst */ true, /* legacy */ false);
  if (firstProblem?.errno === Errno.DataError && firstBytes[MemberHeader.VersionIndex] === 0) {
    throw errorAt('version 0 members store no size, so they have no index', firstProblem.errno, firstProblem.consumed);
  }
  if (firstProblem) throw headerError(firstProblem, 0);

  const members = yield* findLeadingMembers(size, trailing, maxDictionarySize);

  // A header after those members begins a member whose trailer is doubtful, wrong or missing. Only decoding it can show
  // which.
  let end = members.reduce((total, member) => total + member.memberSize, 0);
  while (end < size) {
    const problem = checkHeader(yield [end, end + HEADER_SAMPLE_SIZE], /* isFirst */ false, /* legacy */ false);
    if (problem && isAllowedTrailing(trailing, problem.errno, problem.consumed)) {
      const [position] = trailing === 'loose' ? [] : yield* findHeaders(end, size, /* stopAfter */ 1);
      if (position !== undefined) throw streamInTrailingDataError('lzip', position);
      break;
    }
    if (problem) throw headerError(suggestLoose(problem, problem.consumed), end);
    const member = yield* measureMember(end, size, maxDictionarySize);
    members.push(member);
    end += member.memberSize;
  }

  let dataSize = 0;
  for (const member of members) {
    member.dataOffset = dataSize;
    dataSize += member.dataSize;
  }
  return { members, dataSize, trailingSize: size - end };
}

/**
 * Returns the members from the start of the file up to the last trailer that is not doubtful. With `'loose'`, members
 * that follow a gap of other bytes are trailing data, as they are to a decoder, so the search resumes before the gap.
 */
function* findLeadingMembers(size: number, trailing: Trailing, maxDictionarySize?: number): IoTask<LzipMember[]> {
  for (let limit = size, gaps = 0; gaps < MAX_GAPS; gaps++) {
    const members: LzipMember[] = [];
    let end = yield* findLastTrustedTrailer(limit);
    for (let member; end > 0 && (member = yield* memberEndingAt(end, maxDictionarySize)); end = member.memberOffset) {
      members.push(member);
    }
    if (end === 0) return members.reverse();
    if (trailing !== 'loose') throw errorAt('corrupt trailer, or corrupt header before it', Errno.DataError, end);
    limit = end - 1;
  }
  return [];
}

/** Returns the error for a problem with the header at file position `start`. */
function headerError(problem: HeaderProblem, start: number): LzipError {
  const position = problem.errno === Errno.HeaderError ? start : start + problem.consumed;
  return errorFromFailure({ ...problem, position });
}

/**
 * Returns the member that ends at `end`, or null if the trailer there is impossible or points to no valid header. If
 * the trailer is doubtful, the member is decoded to confirm its size.
 */
function* memberEndingAt(end: number, maxDictionarySize?: number): IoTask<LzipMember | null> {
  if (end < MIN_MEMBER_SIZE) return null;
  const trailer = readTrailer(yield [end - Trailer.Size, end], Trailer.Size);
  if (!isPossibleTrailer(trailer, end)) return null;
  const { dataSize, memberSize } = trailer;
  const memberOffset = end - memberSize;
  const header = yield [memberOffset, memberOffset + MemberHeader.Size];
  if (!isHeaderAt(header, 0, /* legacy */ false)) return null;
  if (isDoubtfulTrailer(trailer)) {
    const member = yield* measureMember(memberOffset, end, maxDictionarySize);
    return member.memberSize === memberSize ? member : null;
  }
  const dictionarySize = decodeDictionaryByte(header[MemberHeader.DictionaryIndex]);
  return { dataOffset: 0, dataSize, memberOffset, memberSize, dictionarySize };
}

/**
 * Returns the end of the last trailer in the first `size` bytes that is not doubtful and points to a valid header, or 0
 * if there is none.
 */
function* findLastTrustedTrailer(size: number): IoTask<number> {
  /** The positions of all valid headers from `searchedFrom` on. */
  const headers = new Set<number>();
  let searchedFrom = size;
  const mayStartAt: StartFilter = (position, trailer) =>
    !isDoubtfulTrailer(trailer) && (position < searchedFrom || headers.has(position));
  let probes = 0;
  // Most files end with a trailer, so the first block read is only the size of one trailer.
  for (let end = size, blockSize: number = Trailer.Size; end >= MIN_MEMBER_SIZE; blockSize = SEARCH_BLOCK_SIZE) {
    const blockStart = Math.max(end - blockSize, 0);
    const block = yield [blockStart, end];
    for (; (end = findLastTrailer(block, blockStart, end, mayStartAt)) > 0; end--) {
      const start = end - readTrailer(block, end - blockStart).memberSize;
      if (isHeaderAt(yield [start, start + MemberHeader.Size], 0, /* legacy */ false)) return end;
      if (++probes < MAX_PROBES) continue;
      const from = Math.max(start - SEARCH_BLOCK_SIZE, 0);
      for (const position of yield* findHeaders(from, searchedFrom)) headers.add(position);
      searchedFrom = from;
    }
    // Blocks overlap, so that a trailer that straddles two of them is found.
    end = blockStart + Trailer.Size - 1;
  }
  return 0;
}

/**
 * Decodes the member at `start`, reading no input past `end`, and returns its index entry with a `dataOffset` of 0.
 * Throws a LzipError if decoding fails.
 */
function* measureMember(start: number, end: number, maxDictionarySize?: number): IoTask<LzipMember> {
  // The header has already been checked, so `legacy` only allows a nonzero first LZMA byte.
  const decoder = new Decoder({ legacy: true, maxDictionarySize });
  try {
    // Reads start at 1 KiB and grow, so that little is read past the end of a small member.
    for (let position = start; !decoder.memberFinished();) {
      const readSize = Math.min(decoder.writeSize(), position - start + 1024, end - position);
      position += decoder.write(yield decoder.hasWork() ? PAUSE : [position, position + readSize]);
      if (position === end) decoder.finish();
      if (decoder.read(null, 0, SEARCH_BLOCK_SIZE) < 0) {
        throw offsetError(errorFromFailure(decoder.lastFailure() as Failure, decoder.totalInSize()), start);
      }
    }
    return {
      dataOffset: 0,
      dataSize: decoder.dataPosition(),
      memberOffset: start,
      memberSize: decoder.memberPosition(),
      dictionarySize: decoder.dictionarySize(),
    };
  } finally {
    decoder.close();
  }
}
