// Decodes a range of the uncompressed data from a file that may be damaged, for `lziprecover-ts -D`.
import { isPossibleTrailer, MIN_MEMBER_SIZE, readTrailer, Trailer } from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { mapSteps, type RecoveryTask } from './task.js';
import type { RewindableDecoder } from './rewindable-decoder.js';
import { describeGap, type Loss, salvageMember } from './salvage.js';
import type { Region } from './regions.js';

/** The position and size in the file of a member, intact or damaged, or of a gap between members. */
export interface Extent {
  readonly memberOffset: number;
  readonly memberSize: number;
  /** The uncompressed size, or undefined if the member's trailer is lost. */
  readonly dataSize?: number;
  /** Undefined for a member that is known only from an index, and so has not been checked. */
  readonly state?: Region['state'];
}

const UNCERTAIN_OFFSETS = '; data may be missing here, so the offsets after it are uncertain';

/** Returns the extent for bytes that belong to no known member. They count as holding no data. */
export function gapAt(memberOffset: number, memberSize: number): Extent {
  return { memberOffset, memberSize, dataSize: 0, state: 'foreign' };
}

/** Converts regions to extents, taking each member's data size from its trailer if that is plausible. */
export function extentsOf(input: RandomAccessInput, regions: Region[]): Extent[] {
  return regions.map(({ offset: memberOffset, size: memberSize, state }) => {
    if (state === 'foreign') return gapAt(memberOffset, memberSize);
    const end = memberOffset + memberSize;
    const trailer = memberSize >= MIN_MEMBER_SIZE && readTrailer(input.slice(end - Trailer.Size, end), Trailer.Size);
    const isTrailerPlausible = trailer && trailer.memberSize === memberSize && isPossibleTrailer(trailer, end);
    return { memberOffset, memberSize, state, ...(isTrailerPlausible && { dataSize: trailer.dataSize }) };
  });
}

/**
 * Yields what can be decoded of the uncompressed data from `start` up to `end`. Each member that overlaps the range is
 * decoded in full, so that it can be checked. Calls `onLoss` for each one that fails, and also for every gap and
 * damaged member before the range, since those may shift its offsets. A member of unknown data size counts as the
 * number of bytes that it decodes to.
 */
export function* salvageRange(
  input: RandomAccessInput,
  extents: Extent[],
  start: number,
  end: number,
  decoder: RewindableDecoder,
  onLoss: (loss: Loss) => void,
): RecoveryTask {
  let dataPosition = 0;
  for (const { memberOffset: offset, memberSize: size, dataSize = Infinity, state } of extents) {
    if (dataPosition >= end) return;
    const dataEnd = dataPosition + dataSize;
    if (state === 'foreign') {
      onLoss({ offset, size, message: describeGap(size) + UNCERTAIN_OFFSETS });
    } else if (dataEnd > start || state === 'damaged') {
      const damage = yield* mapSteps(salvageMember(input, offset, offset + size, decoder), (step) => {
        if (typeof step === 'number') return step;
        const chunkStart = dataPosition;
        dataPosition += step.length;
        return step.subarray(Math.max(start - chunkStart, 0), Math.max(Math.min(end, dataEnd) - chunkStart, 0));
      });
      if (damage) onLoss({ offset, size, message: damage + (dataPosition === dataEnd ? '' : UNCERTAIN_OFFSETS) });
    }
    // A known data size determines where the next member's data begins, however much this one decoded to.
    if (dataEnd < Infinity) dataPosition = dataEnd;
  }
}
