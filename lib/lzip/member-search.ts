import { Header, isHeaderAt } from './header.js';
import { isDoubtful, isPossible, type MemberSummary, MIN_MEMBER_SIZE, Trailer } from './trailer.js';
import type { Walk } from './walk.js';

/** How much a search looks through in one step. */
export const SEARCH_SIZE = 1 << 16;
const HIGH_WORD = 2 ** 32;

/** The positions, from `start` up to `end` and in rising order, at which a valid header stands. */
export function* findHeaders(start: number, end: number): Walk<number[]> {
  const positions: number[] = [];
  for (let origin = start; origin < end; origin += SEARCH_SIZE) {
    const count = Math.min(SEARCH_SIZE, end - origin);
    addHeaders(positions, yield [origin, origin + count + Header.Size, end], origin, count);
  }
  return positions;
}

function addHeaders(positions: number[], block: Uint8Array, origin: number, count: number): void {
  for (let index = 0; index < count; index++) if (isHeaderAt(block, index, false)) positions.push(origin + index);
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
  const maxHighWord = (end / HIGH_WORD) >>> 0;
  for (let index = (end - origin - Trailer.Size) | 0; index >= 0; index--) {
    // The member size's two words rule out nearly every place.
    const highWord = view.getUint32(index + Trailer.MemberSizeIndex + 4, true);
    if (highWord > maxHighWord) continue;
    const memberSize = highWord * HIGH_WORD + view.getUint32(index + Trailer.MemberSizeIndex, true);
    const trailerEnd = origin + index + Trailer.Size;
    if (memberSize < MIN_MEMBER_SIZE || memberSize > trailerEnd) continue;
    const trailer: MemberSummary = {
      crc: view.getUint32(index, true),
      dataSize:
        view.getUint32(index + Trailer.DataSizeIndex + 4, true) * HIGH_WORD +
        view.getUint32(index + Trailer.DataSizeIndex, true),
      memberSize,
    };
    if (isPossible(trailer, trailerEnd) && mayStartAt(trailerEnd - memberSize, isDoubtful(trailer))) {
      return trailerEnd;
    }
  }
  return 0;
}
