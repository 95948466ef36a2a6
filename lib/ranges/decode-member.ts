import { LzipError, offsetError } from '../polling/lzip-error.js';
import type { DecoderPump } from '../pumps/decoder-pump.js';
import { NO_BYTES, FlushMode } from '../pumps/pump.js';
import type { OnChunk, IndexedMember } from './index-format.js';
import { PAUSE, type IoTask } from './io-task.js';

/** A large member is read from the file in pieces of this size. */
export const MEMBER_READ_SIZE = 1 << 20;
/** The work, in bytes, that is done between two points at which decoding can pause. */
export const WORK_PER_STEP = 1 << 16;

/**
 * Decodes one member with `pump`, and passes its data to `onChunk`. The pump must be between members at the start, and
 * a LzipError is thrown unless it is between members again at the end.
 * `readAheadEnd` is the file position up to which the caller will need input. `checkEnd` is called with the member's
 * last bytes before they are decoded.
 */
export function* decodeMember(
  pump: DecoderPump,
  member: IndexedMember,
  readAheadEnd: number,
  onChunk: OnChunk,
  checkEnd?: (tail: Uint8Array) => void,
): IoTask<void> {
  // The pump counts only the bytes written to it. Adding this converts its positions to file positions.
  const fileOffset = member.memberOffset - pump.inputWritten;
  let { dataOffset, memberOffset: position } = member;
  const dataEnd = dataOffset + member.dataSize;
  let work = 0;
  const isStepOver = (bytesCoded: number) => (work += bytesCoded) >= WORK_PER_STEP;

  function* decodePiece(piece: Uint8Array, flush: FlushMode): IoTask<void> {
    try {
      for (const chunk of pump.process(piece, flush, isStepOver)) {
        // Data beyond the size in the index causes an error by the end of the member. Until then it is discarded, so
        // that it uses no memory.
        if (chunk.length > 0 && dataOffset + chunk.length <= dataEnd)
          onChunk(chunk, dataOffset, pump.coder.totalInSize() + fileOffset);
        dataOffset += chunk.length;
        if (work < WORK_PER_STEP) continue;
        work = 0;
        yield PAUSE;
      }
    } catch (error) {
      throw error instanceof LzipError ? offsetError(error, fileOffset) : error;
    }
  }

  // The short piece comes first, so that the member's trailer is never split between two pieces.
  for (let remaining = member.memberSize; remaining > 0;) {
    const size = remaining % MEMBER_READ_SIZE || MEMBER_READ_SIZE;
    const piece = yield [position, (position += size), readAheadEnd];
    remaining -= size;
    if (remaining === 0) checkEnd?.(piece);
    yield* decodePiece(piece, FlushMode.None);
  }
  // If the decoder still expects input, ending the input makes it report the error.
  if (!pump.isBetweenMembers()) yield* decodePiece(NO_BYTES, FlushMode.Finish);
}
