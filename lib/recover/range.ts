import { isPossible, MIN_MEMBER_SIZE, readTrailer, Trailer } from '../lzip/trailer.js';
import type { Slices } from '../ranges/walk.js';
import type { Job } from './job.js';
import { MemberDecoder } from './member-decoder.js';
import { type Loss, salvageMember } from './salvage.js';
import type { Region } from './survey.js';

/** A member, sound or not. */
export interface Stretch {
  readonly memberOffset: number;
  readonly memberSize: number;
  /** Undefined if its trailer is lost. */
  readonly dataSize?: number;
}

/** The members among some regions, with the data sizes that their trailers give. */
export function stretchesOf(input: Slices, regions: Region[]): Stretch[] {
  return regions.flatMap(({ offset: memberOffset, size: memberSize, state }) => {
    if (state === 'foreign') return [];
    const end = memberOffset + memberSize;
    const trailer = memberSize >= MIN_MEMBER_SIZE && readTrailer(input.slice(end - Trailer.Size, end), Trailer.Size);
    const isBelieved = trailer && trailer.memberSize === memberSize && isPossible(trailer, end);
    return isBelieved ? { memberOffset, memberSize, dataSize: trailer.dataSize } : { memberOffset, memberSize };
  });
}

/**
 * Puts out what can be had of the data from `start` up to `end`, as it is decoded. The members that hold it are
 * checked whole, and each that fails is reported. One with no data size counts as the data that it gives.
 */
export function* salvageRange(
  input: Slices,
  members: Stretch[],
  start: number,
  end: number,
  report: (loss: Loss) => void,
): Job {
  const decoder = new MemberDecoder(Infinity);
  let position = 0;
  for (const { memberOffset: offset, memberSize: size, dataSize = Infinity } of members) {
    if (position >= end) return;
    const dataEnd = position + dataSize;
    if (dataEnd > start) {
      const job = salvageMember(input, offset, offset + size, decoder);
      let step = job.next();
      for (; !step.done; step = job.next()) {
        const { value } = step;
        if (typeof value === 'number') {
          yield value;
          continue;
        }
        yield value.subarray(Math.max(start - position, 0), Math.max(Math.min(end, dataEnd) - position, 0));
        position += value.length;
      }
      if (step.value) report({ offset, size, message: step.value });
    }
    if (dataEnd < Infinity) position = dataEnd;
  }
}
