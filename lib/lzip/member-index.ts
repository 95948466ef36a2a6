import { Errno } from '../polling/errno.js';
import type { Failure } from '../polling/failure.js';
import { errorAt, type LzipError, offsetError, errorFromFailure } from '../polling/lzip-error.js';
import { Decoder } from './decoder.js';
import { checkHeader, decodeDictionaryByte, MemberHeader, type HeaderProblem, isHeaderAt } from './header.js';
import { findHeaders, lastTrailerIn, SEARCH_SIZE } from './member-search.js';
import { isDoubtful, isPossible, MIN_MEMBER_SIZE, readTrailer, Trailer } from './trailer.js';
import { isAllowedTrailing, streamInTrailingData, type Trailing, withLooseRemedy } from '../pumps/trailing.js';
import { PAUSE, type IoTask } from '../ranges/io-task.js';

/** Where one member lies in the file, and where its data lies in the whole data. */
export interface LzipMember {
  /** The uncompressed bytes before this member's. */
  dataOffset: number;
  /** This member's uncompressed bytes. */
  dataSize: number;
  /** The position of its header. */
  memberOffset: number;
  /** Its compressed bytes, with header and trailer. */
  memberSize: number;
  /** The dictionary size in its header. */
  dictionarySize: number;
}

/** What the headers and trailers of a file say. The data may still be damaged. */
export interface LzipIndex {
  /** At least one, in the file's order. */
  members: LzipMember[];
  /** The uncompressed size of all members. */
  dataSize: number;
  /** The bytes after the last member. */
  trailingSize: number;
}

/** After this many false trailers, one search for all headers is cheaper than a read for each trailer. */
const MAX_PROBES = 16;
/** After this many gaps between members, the rest is left to decoding from the start. */
const MAX_GAPS = 16;
/** Enough to tell a header from another format's magic. */
const HEADER_SAMPLE_SIZE = 16;

/**
 * Walks from the last trailer to the first header, and decodes only the members whose trailers are in doubt.
 * Throws a LzipError where the parts do not fit together.
 */
export function* indexMembers(size: number, trailing: Trailing, maxDictionarySize?: number): IoTask<LzipIndex> {
  const first = yield [0, HEADER_SAMPLE_SIZE];
  const problem = checkHeader(first, true, false);
  if (problem?.errno === Errno.DataError && first[MemberHeader.VersionIndex] === 0) {
    throw errorAt('version 0 members store no size, so they have no index', problem.errno, problem.consumed);
  }
  if (problem) throw headerError(problem, 0);

  const members = yield* findLeadingMembers(size, trailing, maxDictionarySize);

  // A header here begins a member whose trailer is doubtful, wrong or missing. Only decoding tells which.
  let end = members.reduce((total, member) => total + member.memberSize, 0);
  while (end < size) {
    const problem = checkHeader(yield [end, end + HEADER_SAMPLE_SIZE], false, false);
    if (problem && isAllowedTrailing(trailing, problem.errno, problem.consumed)) {
      if (trailing !== 'loose') yield* refuseHeaders(end, size);
      break;
    }
    if (problem) throw headerError(withLooseRemedy(problem, problem.consumed), end);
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
 * Returns the members from the file's start up to the last trailer that is beyond doubt. Under `'loose'`, members
 * behind other bytes are trailing data, as they are to a decoder, so the search goes on before those bytes.
 */
function* findLeadingMembers(size: number, trailing: Trailing, maxDictionarySize?: number): IoTask<LzipMember[]> {
  for (let limit = size, gaps = 0; gaps < MAX_GAPS; gaps++) {
    const members: LzipMember[] = [];
    let end = yield* findSureEnd(limit);
    for (let member; end > 0 && (member = yield* memberBefore(end, maxDictionarySize)); end = member.memberOffset) {
      members.push(member);
    }
    if (end === 0) return members.reverse();
    if (trailing !== 'loose') throw errorAt('corrupt trailer, or corrupt header before it', Errno.DataError, end);
    limit = end - 1;
  }
  return [];
}

function headerError(problem: HeaderProblem, start: number): LzipError {
  return errorFromFailure({
    ...problem,
    position: problem.errno === Errno.HeaderError ? start : start + problem.consumed,
  });
}

/** Throws a LzipError if a member begins anywhere in the trailing data. */
function* refuseHeaders(start: number, end: number): IoTask<void> {
  const [position] = yield* findHeaders(start, end, 1);
  if (position !== undefined) throw streamInTrailingData('lzip', position);
}

/** The member that ends at `end`, if the trailer there leads to a valid header, and is borne out if doubtful. */
function* memberBefore(end: number, maxDictionarySize?: number): IoTask<LzipMember | null> {
  if (end < MIN_MEMBER_SIZE) return null;
  const trailer = readTrailer(yield [end - Trailer.Size, end], Trailer.Size);
  if (!isPossible(trailer, end)) return null;
  const { dataSize, memberSize } = trailer;
  const memberOffset = end - memberSize;
  const header = yield [memberOffset, memberOffset + MemberHeader.Size];
  if (!isHeaderAt(header, 0, false)) return null;
  if (isDoubtful(trailer)) {
    const member = yield* measureMember(memberOffset, end, maxDictionarySize);
    return member.memberSize === memberSize ? member : null;
  }
  const dictionarySize = decodeDictionaryByte(header[MemberHeader.DictionaryIndex]);
  return { dataOffset: 0, dataSize, memberOffset, memberSize, dictionarySize };
}

/** The end of the last trailer that is not doubtful and leads to a valid header, or 0 if there is none. */
function* findSureEnd(size: number): IoTask<number> {
  /** All the headers from `searchedFrom` on. */
  const headers = new Set<number>();
  let searchedFrom = size;
  const mayStartAt = (position: number, isInDoubt: boolean) =>
    !isInDoubt && (position < searchedFrom || headers.has(position));
  let probes = 0;
  // Most files end with a trailer, so the first block holds no more than one.
  for (let end = size, blockSize: number = Trailer.Size; end >= MIN_MEMBER_SIZE; blockSize = SEARCH_SIZE) {
    const origin = Math.max(end - blockSize, 0);
    const block = yield [origin, end];
    for (; (end = lastTrailerIn(block, origin, end, mayStartAt)) > 0; end--) {
      const start = end - readTrailer(block, end - origin).memberSize;
      if (isHeaderAt(yield [start, start + MemberHeader.Size], 0, false)) return end;
      if (++probes < MAX_PROBES) continue;
      const from = Math.max(start - SEARCH_SIZE, 0);
      for (const position of yield* findHeaders(from, searchedFrom)) headers.add(position);
      searchedFrom = from;
    }
    end = origin + Trailer.Size - 1;
  }
  return 0;
}

/** Measures the member at `start` by decoding it, from the input before `end`. Throws what the decoder finds. */
function* measureMember(start: number, end: number, maxDictionarySize?: number): IoTask<LzipMember> {
  const decoder = new Decoder({ legacy: true, maxDictionarySize });
  // Pieces grow, so that a small member takes little of what follows it.
  for (let position = start; !decoder.memberFinished();) {
    const wanted = Math.min(decoder.writeSize(), position - start + 1024, end - position);
    position += decoder.write(yield decoder.hasWork() ? PAUSE : [position, position + wanted]);
    if (position === end) decoder.finish();
    if (decoder.read(null, 0, SEARCH_SIZE) < 0) {
      throw offsetError(errorFromFailure(decoder.lastFailure() as Failure, decoder.totalInSize()), start);
    }
  }
  const member = {
    dataOffset: 0,
    dataSize: decoder.dataPosition(),
    memberOffset: start,
    memberSize: decoder.memberPosition(),
    dictionarySize: decoder.dictionarySize(),
  };
  decoder.close();
  return member;
}
