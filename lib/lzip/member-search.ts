// Scans raw bytes for member headers and trailers, without decoding. Indexing and recovery both use it.
import { getUint64 } from '../codec/uint64.js';
import { createMemberHeader, MemberHeader, isHeaderAt } from './header.js';
import { isPossibleTrailer, type TrailerFields, MIN_MEMBER_SIZE, Trailer } from './trailer.js';
import type { IoTask } from '../ranges/io-task.js';

/** The number of bytes that a search scans in one step. */
export const SEARCH_BLOCK_SIZE = 1 << 16;
/** The weight of the high 32 bits of a 64-bit number. */
const HIGH_WORD = 2 ** 32;
const MAGIC_SIZE = MemberHeader.VersionIndex;
/** Maps each byte value to its index in the magic bytes, or to -1. It is built on first use. */
let magicIndexTable: Int8Array | undefined;

/**
 * Returns the file positions, from `start` up to `end`, at which a valid header begins, in ascending order. It may stop
 * early once it has found `stopAfter` of them.
 */
export function* findHeaders(start: number, end: number, stopAfter = Infinity): IoTask<number[]> {
  const positions: number[] = [];
  for (let blockStart = start; blockStart < end && positions.length < stopAfter; blockStart += SEARCH_BLOCK_SIZE) {
    const count = Math.min(SEARCH_BLOCK_SIZE, end - blockStart);
    addHeaders(positions, yield [blockStart, blockStart + count + MemberHeader.Size, end], blockStart, count);
  }
  return positions;
}

/**
 * Appends to `positions` the file position of each valid header that begins in the first `count` bytes of `block`,
 * which was read from file position `blockStart`.
 * Only every fourth byte is tested. Any occurrence of the four magic bytes covers exactly one tested byte, and since
 * all four differ, that byte's value shows where the header would begin.
 */
function addHeaders(positions: number[], block: Uint8Array, blockStart: number, count: number): void {
  if (!magicIndexTable) {
    magicIndexTable = new Int8Array(256).fill(-1);
    for (let magicIndex = 0; magicIndex < MAGIC_SIZE; magicIndex++)
      magicIndexTable[createMemberHeader(0)[magicIndex]] = magicIndex;
  }
  const table = magicIndexTable;
  const end = Math.min(count + MAGIC_SIZE - 1, block.length);
  for (let index = MAGIC_SIZE - 1; index < end; index += MAGIC_SIZE) {
    const magicIndex = table[block[index]];
    if (magicIndex >= 0 && index - magicIndex < count && isHeaderAt(block, index - magicIndex, /* legacy */ false)) {
      positions.push(blockStart + index - magicIndex);
    }
  }
}

/**
 * Searches backward from file position `end` for a trailer that passes `isPossibleTrailer`, and whose member's start
 * position `mayStartAt` accepts. `block` was read from file position `blockStart`. Returns the file position at which the
 * trailer ends, or 0 if there is none.
 */
export function findLastTrailer(
  block: Uint8Array,
  blockStart: number,
  end: number,
  mayStartAt: (position: number, trailer: TrailerFields) => boolean,
): number {
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  // `index` is the start of a candidate trailer in `block`. `| 0` keeps it an int32 for the inner loop.
  for (
    let index = (end - blockStart - Trailer.Size) | 0;
    (index = lastCandidateTrailer(view, index, end)) >= 0;
    index--
  ) {
    const memberSize = getUint64(view, index + Trailer.MemberSizeIndex);
    const trailerEnd = blockStart + index + Trailer.Size;
    if (memberSize < MIN_MEMBER_SIZE || memberSize > trailerEnd) continue;
    const trailer: TrailerFields = {
      crc: view.getUint32(index, true),
      dataSize: getUint64(view, index + Trailer.DataSizeIndex),
      memberSize,
    };
    if (isPossibleTrailer(trailer, trailerEnd) && mayStartAt(trailerEnd - memberSize, trailer)) {
      return trailerEnd;
    }
  }
  return 0;
}

/**
 * Returns the last trailer start, at or before `index`, whose member size field is neither 0 nor far over `maxSize`, or
 * -1 if there is none. This is a fast filter, so the caller must still check the exact size.
 */
function lastCandidateTrailer(view: DataView, index: number, maxSize: number): number {
  const maxHighWord = (maxSize / HIGH_WORD) | 0;
  // The 64-bit field is compared as two int32 words, and `>>> 0` makes each comparison unsigned. From 4 GiB on, any low
  // word is allowed: -1 is 0xFFFFFFFF when unsigned.
  const maxLowWord = maxHighWord > 0 ? -1 : maxSize | 0;
  // Invariant: every position between `index` (exclusive) and its initial value has been ruled out.
  while (index >= 0) {
    const highWord = view.getInt32(index + Trailer.MemberSizeIndex + 4, true);
    const lowWord = view.getInt32(index + Trailer.MemberSizeIndex, true);
    if (highWord >>> 0 > maxHighWord || lowWord >>> 0 > maxLowWord >>> 0) {
      // Each step back makes every byte of the field one byte more significant. The low word's top byte will be in the
      // high word for the next four positions, and the high word's bottom byte for the next three. If either byte alone
      // exceeds `maxHighWord`, those positions can be skipped too.
      index -= lowWord >>> 24 > maxHighWord ? 5 : (highWord & 0xff) > maxHighWord ? 4 : 1;
    } else if ((highWord | lowWord) !== 0) {
      return index;
    } else {
      // If the data size, in bytes 4 to 11, is also 0, then the next eight positions have a member size of 0 too.
      index -= (view.getInt32(index + 4, true) | view.getInt32(index + 8, true)) === 0 ? 9 : 1;
    }
  }
  return -1;
}
