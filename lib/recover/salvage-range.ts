import { isPossible, MIN_MEMBER_SIZE, readTrailer, Trailer } from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import type { RecoveryTask } from './task.js';
import { RewindableDecoder } from './rewindable-decoder.js';
import { describeGap, type Loss, salvageMember } from './salvage.js';
import type { Region } from './survey.js';

/** A member, sound or not, or a gap between members. */
export interface Extent {
  readonly memberOffset: number;
  readonly memberSize: number;
  /** Undefined if its trailer is lost. */
  readonly dataSize?: number;
  /** Undefined for a member that is known only from an index. */
  readonly state?: Region['state'];
}

const UNCERTAIN = '; data may be missing here, so the offsets after it are uncertain';

/** Bytes that belong to no member that could be found. They count as no data. */
export function gapAt(memberOffset: number, memberSize: number): Extent {
  return { memberOffset, memberSize, dataSize: 0, state: 'foreign' };
}

/** Some regions, with the data sizes that their trailers give. */
export function extentsOf(input: RandomAccessInput, regions: Region[]): Extent[] {
  return regions.map(({ offset: memberOffset, size: memberSize, state }) => {
    if (state === 'foreign') return gapAt(memberOffset, memberSize);
    const end = memberOffset + memberSize;
    const trailer = memberSize >= MIN_MEMBER_SIZE && readTrailer(input.slice(end - Trailer.Size, end), Trailer.Size);
    const isBelieved = trailer && trailer.memberSize === memberSize && isPossible(trailer, end);
    return { memberOffset, memberSize, state, ...(isBelieved && { dataSize: trailer.dataSize }) };
  });
}

/**
 * Puts out what can be had of the data from `start` up to `end`, as it is decoded. The members that hold it are
 * checked whole. Each that fails is reported, and so is every gap and damaged member before them, since that may shift
 * the range. A member with no data size counts as the data that it gives.
 */
export function* salvageRange(
  input: RandomAccessInput,
  extents: Extent[],
  start: number,
  end: number,
  report: (loss: Loss) => void,
): RecoveryTask {
  const decoder = new RewindableDecoder(Infinity);
  try {
    let position = 0;
    for (const { memberOffset: offset, memberSize: size, dataSize = Infinity, state } of extents) {
      if (position >= end) return;
      const dataEnd = position + dataSize;
      if (state === 'foreign') {
        report({ offset, size, message: describeGap(size) + UNCERTAIN });
      } else if (dataEnd > start || state === 'damaged') {
        const task = salvageMember(input, offset, offset + size, decoder);
        let step = task.next();
        for (; !step.done; step = task.next()) {
          const { value } = step;
          if (typeof value === 'number') {
            yield value;
            continue;
          }
          yield value.subarray(Math.max(start - position, 0), Math.max(Math.min(end, dataEnd) - position, 0));
          position += value.length;
        }
        if (step.value) report({ offset, size, message: step.value + (position === dataEnd ? '' : UNCERTAIN) });
      }
      if (dataEnd < Infinity) position = dataEnd;
    }
  } finally {
    decoder.close();
  }
}
