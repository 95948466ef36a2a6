import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import { checkFileSize, isCount } from '../ranges/saved-index.js';
import type { LzipIndex, LzipMember } from './member-index.js';
import { MIN_MEMBER_SIZE, readTrailer } from './trailer.js';
import type { Trailing } from '../pumps/trailing.js';

/** Where the index says that the last member ends, or 0 if its parts do not add up. */
function endOfMembers({ members, dataSize, trailingSize }: LzipIndex): number {
  if (!Array.isArray(members) || !isCount(trailingSize)) return 0;
  let end = 0;
  let dataEnd = 0;
  for (const member of members) {
    if (member?.memberOffset !== end || member.dataOffset !== dataEnd) return 0;
    if (!isCount(member.memberSize, MIN_MEMBER_SIZE) || !isCount(member.dataSize)) return 0;
    end += member.memberSize;
    dataEnd += member.dataSize;
  }
  return dataEnd === dataSize ? end : 0;
}

/** Checks all that can be checked, without a read, of an index that is said to be for a file of `size` bytes. */
export function checkSavedLzipIndex(index: LzipIndex, size: number, trailing: Trailing): LzipIndex {
  checkFileSize(index && endOfMembers(index), index?.trailingSize, size, trailing);
  return index;
}

/** Throws unless a member's last bytes, `tail`, say what the index says. */
export function checkAgainstTrailer(member: LzipMember, tail: Uint8Array): void {
  const { dataSize, memberSize } = readTrailer(tail, tail.length);
  if (dataSize === member.dataSize && memberSize === member.memberSize) return;
  const cause = 'the index does not match this trailer: the file is damaged, or is not the one that was indexed';
  throw errorAt(cause, Errno.DataError, member.memberOffset + member.memberSize);
}
