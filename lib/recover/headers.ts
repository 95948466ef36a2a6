// What the bytes of a damaged header should have been.
import { Dictionary } from '../codec/model.js';
import { Errno } from '../polling/errno.js';
import { SAMPLE_SIZE } from '../detection/magic-numbers.js';
import { type LzipError, errorFromFailure } from '../polling/lzip-error.js';
import { checkHeader, decodeDictionaryByte, encodeDictionaryByte, MemberHeader } from '../lzip/header.js';
import type { RandomAccessInput } from '../ranges/io-task.js';

/** The dictionaries of the levels, in KiB. */
const LEVEL_SIZES = [64, 1024, 1536, 2048, 3072, 4096, 8192, 16_384, 24_576, 32_768, 65_536];
/** That of the highest level, in bytes. */
export const MAX_USUAL_DICTIONARY = 1 << 26;

/** What is wrong with the header at `position`, by the rule for one that follows a member. */
export function headerProblemAt(input: RandomAccessInput, position: number) {
  return checkHeader(input.slice(position, position + MemberHeader.Size + 1), false, false);
}

/** Whether a decoder would take what stands at `position` for a header, sound or not, and not for trailing data. */
export function resemblesHeader(input: RandomAccessInput, position: number): boolean {
  return headerProblemAt(input, position)?.errno !== Errno.HeaderError;
}

/** The error for input in which no trace of a member was found. */
export function notLzipError(input: RandomAccessInput): LzipError {
  const problem = checkHeader(input.slice(0, SAMPLE_SIZE), true, false);
  return errorFromFailure({
    errno: Errno.HeaderError,
    cause: 'not lzip data',
    reason: 'foreign input',
    ...problem,
    position: 0,
  });
}

/** The size that a header's dictionary byte gives, or 0 if that is not valid. */
export function dictionarySizeIn(header: Uint8Array): number {
  const size = decodeDictionaryByte(header[MemberHeader.DictionaryIndex]);
  return size >= Dictionary.MinSize && size <= Dictionary.MaxSize ? size : 0;
}

/** The dictionary sizes that encoders give data of this size, smallest first. The last suits any member. */
export function usualDictionarySizes(dataSize: number): number[] {
  const fitted = decodeDictionaryByte(encodeDictionaryByte(Math.min(dataSize, Dictionary.MaxSize)));
  return [...LEVEL_SIZES.map((size) => size * 1024).filter((size) => size < fitted), fitted];
}
