// Validates an index that the caller saved earlier and passed back in the `index` option.
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import { checkFileSize, isIntegerAtLeast } from '../ranges/saved-index.js';
import type { LzipIndex, LzipMember } from './member-index.js';
import { MIN_MEMBER_SIZE, readTrailer } from './trailer.js';
import type { Trailing } from '../pumps/trailing.js';

/** Returns the file position at which the index's last member ends, or 0 if the index is inconsistent. */
function endOfMembers({ members, dataSize, trailingSize }: LzipIndex): number {
  if (!Array.isArray(members) || !isIntegerAtLeast(trailingSize)) return 0;
  let end = 0;
  let dataEnd = 0;
  for (const member of members) {
    if (member?.memberOffset !== end || member.dataOffset !== dataEnd) return 0;
    if (!isIntegerAtLeast(member.memberSize, MIN_MEMBER_SIZE) || !isIntegerAtLeast(member.dataSize)) return 0;
    end += member.memberSize;
    dataEnd += member.dataSize;
  }
  return dataEnd === dataSize ? end : 0;
}

/**
 * Checks a saved index against a file of `size` bytes, as far as is possible without reading the file. Returns the
 * index, or throws as `checkFileSize` does.
 */
export function checkSavedLzipIndex(index: LzipIndex, size: number, trailing: Trailing): LzipIndex {
  checkFileSize(index && endOfMembers(index), index?.trailingSize, size, trailing);
  return index;
}

/** Throws a LzipError unless the trailer at the end of `tail`, the member's last bytes, agrees with its index entry. */
export function checkAgainstTrailer(member: LzipMember, tail: Uint8Array): void {
  const { dataSize, memberSize } = readTrailer(tail, tail.length);
  if (dataSize === member.dataSize && memberSize === member.memberSize) return;
  const cause = 'the index does not match this trailer: the file is damaged, or is not the one that was indexed';
  throw errorAt(cause, Errno.DataError, member.memberOffset + member.memberSize);
}
