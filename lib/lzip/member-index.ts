import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import { checkHeader, decodeDictionarySize, Header } from './header.js';
import { readNumber, Trailer } from './trailer.js';
import { isAllowedTrailing, type Trailing } from './trailing.js';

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

/** What the headers and trailers of a file say. No data was decoded to check it. */
export interface LzipIndex {
  /** At least one, in the file's order. */
  members: LzipMember[];
  /** The uncompressed size of all members. */
  dataSize: number;
  /** The bytes after the last member. */
  trailingSize: number;
}

/** Input that can be read in any order. */
export interface Slices {
  readonly size: number;
  /** All the bytes from `start` to `end`, or to `size` if that comes first. */
  slice(start: number, end: number): Uint8Array;
}

const MIN_MEMBER_SIZE = 36;
/** No LZMA stream expands further: a longest rep costs at least 14 bits at the best odds. */
const MAX_RATIO = 7100;
const SEARCH_BLOCK_SIZE = 1 << 16;

/** Walks from the last trailer to the first header. Throws a LzipError where they do not fit together. */
export function indexMembers(input: Slices, trailing: Trailing): LzipIndex {
  const firstProblem = headerProblem(input, 0);
  if (firstProblem) {
    const isVersion0 = firstProblem.errno === Errno.DataError && input.slice(0, Header.Size)[Header.VersionIndex] === 0;
    const cause = isVersion0 ? 'version 0 members store no size, so they have no index' : firstProblem.message;
    throw errorAt(cause, firstProblem.errno, firstProblem.errno === Errno.HeaderError ? 0 : firstProblem.position);
  }
  const lastEnd = findLastEnd(input);
  if (lastEnd < input.size) checkRest(input, lastEnd, trailing);

  const members: LzipMember[] = [];
  for (let end = lastEnd; end > 0;) {
    const member = memberBefore(input, end);
    if (!member) throw errorAt('corrupt trailer, or corrupt header before it', Errno.DataError, end);
    members.push(member);
    end = member.memberOffset;
  }
  let dataSize = 0;
  for (const member of members.reverse()) {
    member.dataOffset = dataSize;
    dataSize += member.dataSize;
  }
  return { members, dataSize, trailingSize: input.size - lastEnd };
}

function headerProblem(input: Slices, start: number) {
  return checkHeader(input.slice(start, start + Header.Size + 1), start === 0, false);
}

/** The member that ends at `end`, if a plausible trailer there leads to a valid header. */
function memberBefore(input: Slices, end: number): LzipMember | null {
  if (end < MIN_MEMBER_SIZE) return null;
  const trailer = input.slice(end - Trailer.Size, end);
  const dataSize = readNumber(trailer, Trailer.DataSizeIndex, 8);
  const memberSize = readNumber(trailer, Trailer.MemberSizeIndex, 8);
  if (memberSize < MIN_MEMBER_SIZE || memberSize > end || dataSize > memberSize * MAX_RATIO) return null;
  if (dataSize === 0 && readNumber(trailer, 0, 4) !== 0) return null;
  const memberOffset = end - memberSize;
  const header = input.slice(memberOffset, memberOffset + Header.Size + 1);
  if (checkHeader(header, true, false)) return null;
  const dictionarySize = decodeDictionarySize(header[Header.DictionaryIndex]);
  return { dataOffset: 0, dataSize, memberOffset, memberSize, dictionarySize };
}

/** Where the last whole member ends, or 0 if there is none. */
function findLastEnd(input: Slices): number {
  if (memberBefore(input, input.size)) return input.size;
  for (let end = input.size - 1; end >= MIN_MEMBER_SIZE;) {
    const start = Math.max(end - SEARCH_BLOCK_SIZE, 0);
    const block = input.slice(start, end);
    for (; end >= start + MIN_MEMBER_SIZE; end--) {
      // A member size is the trailer's last field, and its top byte is 0.
      if (block[end - start - 1] !== 0) continue;
      const memberSize = readNumber(block, end - start - 8, 8);
      if (memberSize >= MIN_MEMBER_SIZE && memberSize <= end && memberBefore(input, end)) return end;
    }
  }
  return 0;
}

/** Throws unless the bytes from `start` on are trailing data, and allowed. */
function checkRest(input: Slices, start: number, trailing: Trailing): void {
  const problem = headerProblem(input, start);
  if (!problem) {
    throw errorAt(`the member at byte ${start} is cut off, or its trailer is corrupt`, Errno.UnexpectedEof, input.size);
  }
  if (isAllowedTrailing(trailing, problem.errno, problem.position)) return;
  throw errorAt(problem.message, problem.errno, problem.errno === Errno.HeaderError ? start : start + problem.position);
}
