import { DecoderPump } from '../pumps/decoder-pump.js';
import { WORK_PER_STEP, decodeMember } from '../ranges/decode-member.js';
import type { IndexFormat } from '../ranges/index-format.js';
import { type DecoderOptions, lzipDecoderFormat } from './decoder.js';
import { indexMembers, type LzipIndex } from './member-index.js';
import { checkAgainstTrailer, checkSavedLzipIndex } from './saved-index.js';

/**
 * Describes lzip to the code that reads ranges. The decoder verifies every trailer that it reaches, each indexed member
 * must end with a trailer, and that trailer must agree with the index. So the index is known to be correct for every
 * member that has been read.
 */
export const lzipIndexFormat: IndexFormat<LzipIndex, DecoderOptions> = {
  name: 'lzip',
  readIndex: indexMembers,
  checkIndex: checkSavedLzipIndex,
  createMemberDecoder(options) {
    const { maxDictionarySize, legacy, workLimit = WORK_PER_STEP } = options ?? {};
    const pump = new DecoderPump(lzipDecoderFormat, { maxDictionarySize, legacy, workLimit, trailing: 'error' });
    return {
      decode: (member, readAheadEnd, onChunk) =>
        decodeMember(pump, member, readAheadEnd, onChunk, (tail) => checkAgainstTrailer(member, tail)),
      close: () => pump.close(),
    };
  },
};
