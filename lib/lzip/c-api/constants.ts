// The constants of lzlib.h, and the functions that need no handle.
import { Dictionary } from '../../codec/model.js';
import { Errno } from '../../polling/errno.js';
import { MatchLenLimit } from '../../polling/levels.js';

/** An error code, which corresponds to `enum LZ_Errno` in C. */
export type LZ_Errno = Errno;

/** The version of lzlib whose contract this library follows, as major * 1000 + minor. */
export const LZ_API_VERSION = 1016;
/** The version of lzlib whose contract this library follows. */
export const LZ_version_string = '1.16';

/** No error has occurred. Equals `Errno.Ok`. */
export const LZ_ok = Errno.Ok;
/** An argument is invalid, or the handle is closed. Equals `Errno.BadArgument`. */
export const LZ_bad_argument = Errno.BadArgument;
/** An allocation failed, or a dictionary is larger than allowed. Equals `Errno.MemError`. */
export const LZ_mem_error = Errno.MemError;
/** A function was called too early. Equals `Errno.SequenceError`. */
export const LZ_sequence_error = Errno.SequenceError;
/**
 * No lzip header was found where one was expected. After a member, this means trailing data. Equals
 * `Errno.HeaderError`.
 */
export const LZ_header_error = Errno.HeaderError;
/** The input ended inside a member. Equals `Errno.UnexpectedEof`. */
export const LZ_unexpected_eof = Errno.UnexpectedEof;
/** The input is corrupt. Equals `Errno.DataError`. */
export const LZ_data_error = Errno.DataError;
/** This library has a bug. Equals `Errno.LibraryError`. */
export const LZ_library_error = Errno.LibraryError;

/** lzlib's message for each error code, indexed by `Errno`. */
const ERROR_TEXTS = [
  'ok',
  'Bad argument',
  'Not enough memory',
  'Sequence error',
  'Header error',
  'Unexpected EOF',
  'Data error',
  'Library error',
];

/**
 * Describes an error code in lzlib's words, which are less detailed than the handle's `errorMessage()`.
 * @param lz_errno - The error code.
 * @returns The description, or "Invalid error code".
 * @example
 * ```ts
 * import { LZ_data_error, LZ_strerror } from 'lzlib-ts';
 *
 * console.log(LZ_strerror(LZ_data_error)); // Data error
 * ```
 */
export function LZ_strerror(lz_errno: number): string {
  return (Number.isInteger(lz_errno) && ERROR_TEXTS[lz_errno]) || 'Invalid error code';
}

/**
 * @returns `LZ_API_VERSION`, the version of lzlib that this library follows, as a number.
 * @example
 * ```ts
 * import { LZ_api_version } from 'lzlib-ts';
 *
 * console.log(LZ_api_version()); // 1016
 * ```
 */
export function LZ_api_version(): number {
  return LZ_API_VERSION;
}

/**
 * @returns `LZ_version_string`, the version of lzlib that this library follows, as a string.
 * @example
 * ```ts
 * import { LZ_version } from 'lzlib-ts';
 *
 * console.log(LZ_version()); // 1.16
 * ```
 */
export function LZ_version(): string {
  return LZ_version_string;
}

/**
 * @returns The base 2 logarithm of the smallest dictionary size.
 * @example
 * ```ts
 * import { LZ_min_dictionary_bits } from 'lzlib-ts';
 *
 * console.log(LZ_min_dictionary_bits()); // 12
 * ```
 */
export function LZ_min_dictionary_bits(): number {
  return Dictionary.MinBits;
}

/**
 * @returns The smallest dictionary size in bytes, which is 4 KiB.
 * @example
 * ```ts
 * import { LZ_min_dictionary_size } from 'lzlib-ts';
 *
 * console.log(LZ_min_dictionary_size()); // 4096
 * ```
 */
export function LZ_min_dictionary_size(): number {
  return Dictionary.MinSize;
}

/**
 * @returns The base 2 logarithm of the largest dictionary size.
 * @example
 * ```ts
 * import { LZ_max_dictionary_bits } from 'lzlib-ts';
 *
 * console.log(LZ_max_dictionary_bits()); // 29
 * ```
 */
export function LZ_max_dictionary_bits(): number {
  return Dictionary.MaxBits;
}

/**
 * @returns The largest dictionary size in bytes, which is 512 MiB.
 * @example
 * ```ts
 * import { LZ_max_dictionary_size } from 'lzlib-ts';
 *
 * console.log(LZ_max_dictionary_size()); // 536870912
 * ```
 */
export function LZ_max_dictionary_size(): number {
  return Dictionary.MaxSize;
}

/**
 * @returns The smallest match length limit.
 * @example
 * ```ts
 * import { LZ_min_match_len_limit } from 'lzlib-ts';
 *
 * console.log(LZ_min_match_len_limit()); // 5
 * ```
 */
export function LZ_min_match_len_limit(): number {
  return MatchLenLimit.Min;
}

/**
 * @returns The largest match length limit.
 * @example
 * ```ts
 * import { LZ_max_match_len_limit } from 'lzlib-ts';
 *
 * console.log(LZ_max_match_len_limit()); // 273
 * ```
 */
export function LZ_max_match_len_limit(): number {
  return MatchLenLimit.Max;
}
