import { DecoderPump } from '../pumps/decoder-pump.js';
import { DECODING_STEP, decodeMember } from '../ranges/decode-member.js';
import type { IndexFormat } from '../ranges/index-format.js';
import type { DecoderOptions } from './decoder.js';
import { lzipDecoderFormat } from './decoder.js';
import { indexMembers, type LzipIndex, type LzipMember } from './member-index.js';
import { checkAgainstTrailer, checkSavedLzipIndex } from './saved-index.js';

/**
 * How ranges of lzip data are read. The decoder checks each true trailer, a member must end with one, and that must
 * say what the index says. So the index is right about every member that has been read.
 */
export const lzipIndexFormat: IndexFormat<LzipIndex, LzipMember, DecoderOptions> = {
  name: 'lzip',
  readIndex: indexMembers,
  checkIndex: checkSavedLzipIndex,
  membersOf: (index) => index.members,
  createMemberDecoder(options) {
    const { maxDictionarySize, legacy, workLimit = DECODING_STEP } = options ?? {};
    const pump = new DecoderPump(lzipDecoderFormat, { maxDictionarySize, legacy, workLimit, trailing: 'error' });
    return {
      decode: (member, ahead, onChunk) =>
        decodeMember(pump, member, ahead, onChunk, (tail) => checkAgainstTrailer(member, tail)),
      close: () => pump.close(),
    };
  },
};
