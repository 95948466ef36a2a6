import { LzipError, offsetError } from '../polling/lzip-error.js';
import type { DecoderPump } from '../pumps/decoder-pump.js';
import { NO_BYTES, FlushMode } from '../pumps/pump.js';
import type { OnChunk, IndexedMember } from './index-format.js';
import { PAUSE, type IoTask } from './io-task.js';

/** A large member is read in pieces of this size. */
export const MEMBER_READ_SIZE = 1 << 20;
/** The bytes that are decoded between pauses. */
export const DECODING_STEP = 1 << 16;

/**
 * Runs a member through a pump that stands between members, and fails unless it stands so again. `checkEnd` gets the
 * member's last bytes before they are decoded.
 */
export function* decodeMember(
  pump: DecoderPump,
  member: IndexedMember,
  ahead: number,
  onChunk: OnChunk,
  checkEnd?: (tail: Uint8Array) => void,
): IoTask<void> {
  const shift = member.memberOffset - pump.written;
  let { dataOffset, memberOffset: position } = member;
  const dataEnd = dataOffset + member.dataSize;
  let work = 0;
  const isStepOver = (moved: number) => (work += moved) >= DECODING_STEP;

  function* decodePiece(piece: Uint8Array, flush: FlushMode): IoTask<void> {
    try {
      for (const chunk of pump.process(piece, flush, isStepOver)) {
        // Data beyond the index's size is an error by the member's end, and meanwhile must cost no memory.
        if (chunk.length > 0 && dataOffset + chunk.length <= dataEnd)
          onChunk(chunk, dataOffset, pump.coder.totalInSize() + shift);
        dataOffset += chunk.length;
        if (work < DECODING_STEP) continue;
        work = 0;
        yield PAUSE;
      }
    } catch (error) {
      throw error instanceof LzipError ? offsetError(error, shift) : error;
    }
  }

  // The first piece is the short one, so that the last holds all of the member's ending.
  for (let left = member.memberSize; left > 0;) {
    const size = left % MEMBER_READ_SIZE || MEMBER_READ_SIZE;
    const piece = yield [position, (position += size), ahead];
    left -= size;
    if (left === 0) checkEnd?.(piece);
    yield* decodePiece(piece, FlushMode.None);
  }
  if (!pump.isBetweenMembers()) yield* decodePiece(NO_BYTES, FlushMode.Finish);
}
