import { DecoderPump } from '../pumps/decoder-pump.js';
import { DECODING_STEP, pourMember } from '../ranges/decode-member.js';
import type { Indexing } from '../ranges/index-format.js';
import type { DecoderOptions } from './decoder.js';
import { lzipDecoding } from './decoder.js';
import { indexMembers, type LzipIndex, type LzipMember } from './member-index.js';
import { checkAgainstTrailer, checkIndex } from './saved-index.js';

/**
 * How ranges of lzip data are read. The decoder checks each true trailer, a member must end with one, and that must
 * say what the index says. So the index is right about every member that has been read.
 */
export const lzipIndexing: Indexing<LzipIndex, LzipMember, DecoderOptions> = {
  name: 'lzip',
  readIndex: indexMembers,
  checkIndex,
  membersOf: (index) => index.members,
  openMembers(options) {
    const { maxDictionarySize, legacy, workLimit = DECODING_STEP } = options ?? {};
    const pump = new DecoderPump(lzipDecoding, { maxDictionarySize, legacy, workLimit, trailing: 'error' });
    return {
      decode: (member, ahead, give) =>
        pourMember(pump, member, ahead, give, (tail) => checkAgainstTrailer(member, tail)),
      close: () => pump.close(),
    };
  },
};
