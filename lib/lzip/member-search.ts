import { getUint64 } from '../codec/uint64.js';
import { createMemberHeader, MemberHeader, isHeaderAt } from './header.js';
import { isDoubtful, isPossible, type MemberSummary, MIN_MEMBER_SIZE, Trailer } from './trailer.js';
import type { IoTask } from '../ranges/io-task.js';

/** How much a search looks through in one step. */
export const SEARCH_SIZE = 1 << 16;
const HIGH_WORD = 2 ** 32;
const MAGIC_SIZE = MemberHeader.VersionIndex;
/** For each byte value, its index in the magic, or -1. */
let placeInMagic: Int8Array | undefined;

/** The positions, from `start` up to `end` and in rising order, at which a valid header stands. It may stop at `enough`. */
export function* findHeaders(start: number, end: number, enough = Infinity): IoTask<number[]> {
  const positions: number[] = [];
  for (let origin = start; origin < end && positions.length < enough; origin += SEARCH_SIZE) {
    const count = Math.min(SEARCH_SIZE, end - origin);
    addHeaders(positions, yield [origin, origin + count + MemberHeader.Size, end], origin, count);
  }
  return positions;
}

/** The magic has four different bytes, so every fourth byte of the block says whether one could lie across it, and how. */
function addHeaders(positions: number[], block: Uint8Array, origin: number, count: number): void {
  if (!placeInMagic) {
    placeInMagic = new Int8Array(256).fill(-1);
    for (let place = 0; place < MAGIC_SIZE; place++) placeInMagic[createMemberHeader(0)[place]] = place;
  }
  const places = placeInMagic;
  const end = Math.min(count + MAGIC_SIZE - 1, block.length);
  for (let index = MAGIC_SIZE - 1; index < end; index += MAGIC_SIZE) {
    const place = places[block[index]];
    if (place >= 0 && index - place < count && isHeaderAt(block, index - place, false)) {
      positions.push(origin + index - place);
    }
  }
}

/**
 * Searches backward, from the file position `end`, for a trailer that is possible, and whose member
 * may start where it says. `block` begins at `origin`. Gives where the trailer ends, or 0.
 */
export function lastTrailerIn(
  block: Uint8Array,
  origin: number,
  end: number,
  mayStartAt: (position: number, isInDoubt: boolean) => boolean,
): number {
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  for (let index = (end - origin - Trailer.Size) | 0; (index = lastSizeField(view, index, end)) >= 0; index--) {
    const memberSize = getUint64(view, index + Trailer.MemberSizeIndex);
    const trailerEnd = origin + index + Trailer.Size;
    if (memberSize < MIN_MEMBER_SIZE || memberSize > trailerEnd) continue;
    const trailer: MemberSummary = {
      crc: view.getUint32(index, true),
      dataSize: getUint64(view, index + Trailer.DataSizeIndex),
      memberSize,
    };
    if (isPossible(trailer, trailerEnd) && mayStartAt(trailerEnd - memberSize, isDoubtful(trailer))) {
      return trailerEnd;
    }
  }
  return 0;
}

/** The last place, from `index` back, where a trailer's member size would be neither 0 nor far over `maxSize`. Or -1. */
function lastSizeField(view: DataView, index: number, maxSize: number): number {
  const maxHighWord = (maxSize / HIGH_WORD) | 0;
  const maxLowWord = maxHighWord > 0 ? -1 : maxSize | 0;
  while (index >= 0) {
    const highWord = view.getInt32(index + Trailer.MemberSizeIndex + 4, true);
    const lowWord = view.getInt32(index + Trailer.MemberSizeIndex, true);
    if (highWord >>> 0 > maxHighWord || lowWord >>> 0 > maxLowWord >>> 0) {
      // Each byte stands one higher at the next place. These two stay in the high word for four places, and three.
      index -= lowWord >>> 24 > maxHighWord ? 5 : (highWord & 0xff) > maxHighWord ? 4 : 1;
    } else if ((highWord | lowWord) !== 0) {
      return index;
    } else {
      // Where the data size is 0 too, the next eight places have a member size of 0.
      index -= (view.getInt32(index + 4, true) | view.getInt32(index + 8, true)) === 0 ? 9 : 1;
    }
  }
  return -1;
}
