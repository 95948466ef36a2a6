// Helpers for recognizing damaged member headers, and for working out what they should have held.
import { Dictionary } from '../codec/model.js';
import { Errno } from '../polling/errno.js';
import { SAMPLE_SIZE } from '../detection/magic-numbers.js';
import { type LzipError, errorFromFailure } from '../polling/lzip-error.js';
import { checkHeader, decodeDictionaryByte, encodeDictionaryByte, MemberHeader } from '../lzip/header.js';
import { addFormatGuess } from '../pumps/foreign-input.js';
import type { RandomAccessInput } from '../ranges/io-task.js';

/** The dictionary sizes that the compression levels use, in KiB. */
const LEVEL_DICTIONARY_KIB = [64, 1024, 1536, 2048, 3072, 4096, 8192, 16_384, 24_576, 32_768, 65_536];
/** The largest of those dictionary sizes, in bytes. */
export const MAX_USUAL_DICTIONARY = 1 << 26;

/**
 * Returns what is wrong with the header at `position`, or null if it is valid. It is checked like a header that follows
 * another member, so a partly wrong magic counts as damage and not as trailing data.
 */
export function headerProblemAt(input: RandomAccessInput, position: number) {
  // A header with no byte after it would count as truncated, so one more byte is read.
  return checkHeader(input.slice(position, position + MemberHeader.Size + 1), false, false);
}

/**
 * Returns whether a decoder would treat the bytes at `position` as a header, valid or not, rather than as trailing
 * data.
 */
export function resemblesHeader(input: RandomAccessInput, position: number): boolean {
  return headerProblemAt(input, position)?.errno !== Errno.HeaderError;
}

/** Returns the error for input in which no trace of a member was found, with a guess at what it is instead. */
export function notLzipError(input: RandomAccessInput): LzipError {
  const sample = input.slice(0, SAMPLE_SIZE);
  const notLzip = { errno: Errno.HeaderError, cause: 'not lzip data', reason: 'foreign input' } as const;
  const error = errorFromFailure({ ...notLzip, ...checkHeader(sample, true, false), position: 0 });
  return error.errno === Errno.HeaderError ? addFormatGuess(error, sample) : error;
}

/** Returns the dictionary size stored in a header, or 0 if it is out of range. */
export function dictionarySizeIn(header: Uint8Array): number {
  const size = decodeDictionaryByte(header[MemberHeader.DictionaryIndex]);
  return size >= Dictionary.MinSize && size <= Dictionary.MaxSize ? size : 0;
}

/**
 * Returns the dictionary sizes that an encoder is likely to have used for `dataSize` bytes, smallest first. The last is
 * fitted to the data, so it is large enough for any member of that size.
 */
export function usualDictionarySizes(dataSize: number): number[] {
  const fittedSize = decodeDictionaryByte(encodeDictionaryByte(Math.min(dataSize, Dictionary.MaxSize)));
  return [...LEVEL_DICTIONARY_KIB.map((size) => size * 1024).filter((size) => size < fittedSize), fittedSize];
}
