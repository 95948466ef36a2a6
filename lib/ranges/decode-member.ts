import { LzipError, shiftError } from '../polling/lzip-error.js';
import type { DecoderPump } from '../pumps/decoder-pump.js';
import { NO_BYTES, Then } from '../pumps/pump.js';
import type { Give, Member } from './index-format.js';
import { PAUSE, type Walk } from './io-task.js';

/** A large member is read in pieces of this size. */
export const PIECE_SIZE = 1 << 20;
/** The bytes that are decoded between pauses. */
export const DECODING_STEP = 1 << 16;

/**
 * Runs a member through a pump that stands between members, and fails unless it stands so again. `checkEnd` gets the
 * member's last bytes before they are decoded.
 */
export function* pourMember(
  pump: DecoderPump,
  member: Member,
  ahead: number,
  give: Give,
  checkEnd?: (tail: Uint8Array) => void,
): Walk<void> {
  const shift = member.memberOffset - pump.written;
  let { dataOffset, memberOffset: position } = member;
  const dataEnd = dataOffset + member.dataSize;
  let work = 0;
  const isStepOver = (moved: number) => (work += moved) >= DECODING_STEP;

  function* pour(piece: Uint8Array, sequel: Then): Walk<void> {
    try {
      for (const chunk of pump.pour(piece, sequel, isStepOver)) {
        // Data beyond the index's size is an error by the member's end, and meanwhile must cost no memory.
        if (chunk.length > 0 && dataOffset + chunk.length <= dataEnd)
          give(chunk, dataOffset, pump.coder.totalInSize() + shift);
        dataOffset += chunk.length;
        if (work < DECODING_STEP) continue;
        work = 0;
        yield PAUSE;
      }
    } catch (error) {
      throw error instanceof LzipError ? shiftError(error, shift) : error;
    }
  }

  // The first piece is the short one, so that the last holds all of the member's ending.
  for (let left = member.memberSize; left > 0;) {
    const size = left % PIECE_SIZE || PIECE_SIZE;
    const piece = yield [position, (position += size), ahead];
    left -= size;
    if (left === 0) checkEnd?.(piece);
    yield* pour(piece, Then.More);
  }
  if (!pump.isBetweenMembers()) yield* pour(NO_BYTES, Then.End);
}
