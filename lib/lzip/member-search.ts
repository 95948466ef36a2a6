// Scans raw bytes for member headers and trailers, without decoding. Indexing and recovery both use it.
import { getUint64 } from '../codec/uint64.js';
import { MAGIC, MemberHeader, isHeaderAt } from './header.js';
import { isPossibleTrailer, type TrailerFields, MIN_MEMBER_SIZE, Trailer } from './trailer.js';
import type { IoTask } from '../ranges/io-task.js';

/** The number of bytes that a search scans in one step. */
export const SEARCH_BLOCK_SIZE = 1 << 16;
/** The weight of the high 32 bits of a 64-bit number. */
const HIGH_WORD = 2 ** 32;

/**
 * Returns the file positions, from `start` up to `end`, at which a valid header begins, in ascending order. It may stop
 * early once it has found `stopAfter` of them.
 */
export function* findHeaders(start: number, end: number, stopAfter = Infinity): IoTask<number[]> {
  const positions: number[] = [];
  for (let blockStart = start; blockStart < end && positions.length < stopAfter; blockStart += SEARCH_BLOCK_SIZE) {
    const count = Math.min(SEARCH_BLOCK_SIZE, end - blockStart);
    const block = yield [blockStart, blockStart + count + MemberHeader.Size, end];
    // The search is for the second magic byte, "Z", which is the rarest of the four in text.
    for (let index = 0; (index = block.indexOf(MAGIC[1], index + 1)) > 0 && index <= count;) {
      if (isHeaderAt(block, index - 1, /* legacy */ false)) positions.push(blockStart + index - 1);
    }
  }
  return positions;
}

/** Returns whether the member that has `trailer` may start at the file position `position`. */
export type StartFilter = (position: number, trailer: TrailerFields) => boolean;

/**
 * Searches backward from file position `end` for a trailer that passes `isPossibleTrailer`, and whose member's start
 * position `mayStartAt` accepts. `block` was read from file position `blockStart`. Returns the file position at which the
 * trailer ends, or 0 if there is none.
 */
export function findLastTrailer(block: Uint8Array, blockStart: number, end: number, mayStartAt: StartFilter): number {
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  // `index` is the start of a candidate trailer in `block`. `| 0` keeps it an int32 for the inner loop.
  let index = (end - blockStart - Trailer.Size) | 0;
  for (; (index = lastCandidateTrailer(view, index, end)) >= 0; index--) {
    const memberSize = getUint64(view, index + Trailer.MemberSizeIndex);
    const trailerEnd = blockStart + index + Trailer.Size;
    if (memberSize < MIN_MEMBER_SIZE || memberSize > trailerEnd) continue;
    const dataSize = getUint64(view, index + Trailer.DataSizeIndex);
    const trailer = { crc: view.getUint32(index, true), dataSize, memberSize };
    if (isPossibleTrailer(trailer, trailerEnd) && mayStartAt(trailerEnd - memberSize, trailer)) return trailerEnd;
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
