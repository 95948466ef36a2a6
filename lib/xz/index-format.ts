import { Errno } from '../polling/errno.js';
import type { CommonDecoderOptions } from '../polling/decoder-engine.js';
import { errorAt } from '../polling/lzip-error.js';
import { DecoderPump } from '../pumps/decoder-pump.js';
import type { Trailing } from '../pumps/trailing.js';
import { WORK_PER_STEP, decodeMember } from '../ranges/decode-member.js';
import type { IndexFormat } from '../ranges/index-format.js';
import { checkFileSize, isIntegerAtLeast } from '../ranges/saved-index.js';
import type { IndexRecord } from './index-records.js';
import { CHECKS } from './check-kinds.js';
import { xzDecoderFormat, xzDecoderFormatFrom } from './decoder.js';
import { readFileIndex, type XzIndex } from './file-index.js';
import { MIN_UNPADDED_SIZE, paddedSize } from './stream-index.js';

/** Returns whether a saved index is well formed, and its offsets and sizes agree with each other. */
function isConsistent({ members, dataSize, streamsSize, trailingSize }: XzIndex): boolean {
  if (!Array.isArray(members) || !isIntegerAtLeast(streamsSize, 1) || !isIntegerAtLeast(trailingSize)) return false;
  let [end, dataEnd] = [0, 0];
  for (const block of members) {
    const followsPrevious = block?.dataOffset === dataEnd && isIntegerAtLeast(block.memberOffset, end);
    if (!followsPrevious || !isIntegerAtLeast(block.dataSize)) return false;
    if (!isIntegerAtLeast(block.unpaddedSize, MIN_UNPADDED_SIZE)) return false;
    if (block.memberSize !== paddedSize(block.unpaddedSize)) return false;
    if (!Object.keys(CHECKS).includes(block.check)) return false;
    end = block.memberOffset + block.memberSize;
    dataEnd += block.dataSize;
  }
  return dataEnd === dataSize && end < streamsSize;
}

/** Returns a saved index, or throws if it is inconsistent or does not fit a file of `size` bytes. */
function checkSavedXzIndex(index: XzIndex, size: number, trailing: Trailing): XzIndex {
  checkFileSize(index && isConsistent(index) ? index.streamsSize : 0, index?.trailingSize, size, trailing);
  return index;
}

/**
 * Describes .xz to the code that reads ranges. Each decoded block must pass its own integrity check, and must have the
 * sizes that the index lists for it.
 */
export const xzIndexFormat: IndexFormat<XzIndex, CommonDecoderOptions> = {
  name: 'xz',
  readIndex: readFileIndex,
  checkIndex: checkSavedXzIndex,
  createMemberDecoder(options) {
    const { maxDictionarySize, workLimit = WORK_PER_STEP } = options ?? {};
    const pumpOptions = { maxDictionarySize, workLimit, trailing: 'error' } as const;
    let pump = new DecoderPump(xzDecoderFormat, pumpOptions);
    return {
      *decode(block, ahead, onChunk) {
        const records: IndexRecord[] = [];
        pump.close();
        pump = new DecoderPump(xzDecoderFormatFrom({ check: block.check }, records), pumpOptions);
        yield* decodeMember(pump, block, ahead, onChunk);
        const [record] = records;
        if (record?.unpaddedSize === block.unpaddedSize && record.dataSize === block.dataSize) return;
        const cause = 'the index does not match this block: the file is damaged, or is not the one that was indexed';
        throw errorAt(cause, Errno.DataError, block.memberOffset + block.memberSize);
      },
      close: () => pump.close(),
    };
  },
};
