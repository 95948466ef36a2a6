// The functions and constants of lzlib.h, as thin wrappers around `Encoder` and `Decoder`. A handle that is null or of
// the wrong class is invalid: a call on it returns -1, or 0 from the counters and the CRC, and does not throw.
import type { Coder } from '../polling/coder.js';
import { Decoder } from './decoder.js';
import { Encoder } from './encoder.js';
import { MatchLenLimit } from '../polling/levels.js';
import { Errno } from '../polling/errno.js';
import { Dictionary } from '../codec/model.js';

/** An encoder handle, which corresponds to `struct LZ_Encoder` in C. */
export type LZ_Encoder = Encoder;
/** A decoder handle, which corresponds to `struct LZ_Decoder` in C. */
export type LZ_Decoder = Decoder;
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

// These return undefined for null, for a handle of the other class, and for any other value.
const asEncoder = (handle: unknown) => (handle instanceof Encoder ? handle : undefined);
const asDecoder = (handle: unknown) => (handle instanceof Decoder ? handle : undefined);

/**
 * Calls `method` and returns its result as 1 or 0. Returns -1 if the handle is invalid, or if the coder is closed or
 * has had a fatal error, which shows as a negative `writeSize()`.
 */
function statusOf(coder: Coder | undefined, method: 'finished' | 'memberFinished'): number {
  return coder && coder.writeSize() >= 0 ? Number(coder[method]()) : -1;
}

/** Returns lzlib's message for an error code, which is less detailed than the handle's `errorMessage()`. */
export function LZ_strerror(lz_errno: number): string {
  return (Number.isInteger(lz_errno) && ERROR_TEXTS[lz_errno]) || 'Invalid error code';
}

/** Returns `LZ_API_VERSION`, the version of lzlib that this library follows, as a number. */
export function LZ_api_version(): number {
  return LZ_API_VERSION;
}

/** Returns `LZ_version_string`, the version of lzlib that this library follows, as a string. */
export function LZ_version(): string {
  return LZ_version_string;
}

/** Returns the base 2 logarithm of the smallest dictionary size, which is 12. */
export function LZ_min_dictionary_bits(): number {
  return Dictionary.MinBits;
}

/** Returns the smallest dictionary size in bytes, which is 4 KiB. */
export function LZ_min_dictionary_size(): number {
  return Dictionary.MinSize;
}

/** Returns the base 2 logarithm of the largest dictionary size, which is 29. */
export function LZ_max_dictionary_bits(): number {
  return Dictionary.MaxBits;
}

/** Returns the largest dictionary size in bytes, which is 512 MiB. */
export function LZ_max_dictionary_size(): number {
  return Dictionary.MaxSize;
}

/** Returns the smallest match length limit, which is 5. */
export function LZ_min_match_len_limit(): number {
  return MatchLenLimit.Min;
}

/** Returns the largest match length limit, which is 273. */
export function LZ_max_match_len_limit(): number {
  return MatchLenLimit.Max;
}

/**
 * Creates an encoder with `new Encoder` and returns it. The result is never null, so check `LZ_compress_errno` for
 * failure. A `dictionary_size` of 65535 with a `match_len_limit` of 16 selects the fast variant.
 */
export function LZ_compress_open(
  dictionary_size: number,
  match_len_limit: number,
  member_size: number | bigint,
): Encoder {
  // C has no default arguments, so a missing one becomes NaN, which the encoder rejects.
  return new Encoder({
    dictionarySize: dictionary_size ?? NaN,
    matchLenLimit: match_len_limit ?? NaN,
    memberSize: member_size ?? NaN,
  });
}

/** Frees the encoder's buffers by calling `Encoder.close`, and returns 0, or -1 on error. */
export function LZ_compress_close(encoder: Encoder | null): number {
  return asEncoder(encoder)?.close() ?? -1;
}

/** Marks the end of the input by calling `Encoder.finish`, and returns 0, or -1 on error. */
export function LZ_compress_finish(encoder: Encoder | null): number {
  return asEncoder(encoder)?.finish() ?? -1;
}

/**
 * Starts a new member of at most `member_size` bytes by calling `Encoder.restartMember`, and returns 0, or -1 on error,
 * as when the current member is not finished.
 */
export function LZ_compress_restart_member(encoder: Encoder | null, member_size: number | bigint): number {
  return asEncoder(encoder)?.restartMember(member_size ?? NaN) ?? -1;
}

/**
 * Requests a flush that makes all input so far decodable by calling `Encoder.syncFlush`, and returns 0, or -1 on error.
 */
export function LZ_compress_sync_flush(encoder: Encoder | null): number {
  return asEncoder(encoder)?.syncFlush() ?? -1;
}

/**
 * Reads up to `size` compressed bytes into the start of `buffer` (or discards them if it is null) by calling
 * `Encoder.read`, and returns the number of bytes read, or -1 on error.
 */
export function LZ_compress_read(encoder: Encoder | null, buffer: Uint8Array | null, size: number): number {
  return asEncoder(encoder)?.read(buffer, 0, size) ?? -1;
}

/**
 * Writes up to `size` bytes from the start of `buffer` to the encoder by calling `Encoder.write`, and returns the
 * number of bytes accepted, or -1 on error.
 */
export function LZ_compress_write(encoder: Encoder | null, buffer: Uint8Array | null, size: number): number {
  return asEncoder(encoder)?.write(buffer, 0, size) ?? -1;
}

/** Calls `Encoder.writeSize` and returns the number of bytes that a write would accept, or -1 on error. */
export function LZ_compress_write_size(encoder: Encoder | null): number {
  return asEncoder(encoder)?.writeSize() ?? -1;
}

/** Calls `Encoder.errno` and returns the code of the last error, or `LZ_bad_argument` for an invalid handle. */
export function LZ_compress_errno(encoder: Encoder | null): Errno {
  return asEncoder(encoder)?.errno() ?? Errno.BadArgument;
}

/**
 * Calls `Encoder.finished` and returns 1 if the input has ended and all output has been read, 0 if not, or -1 after a
 * fatal error or for a closed or invalid handle.
 */
export function LZ_compress_finished(encoder: Encoder | null): number {
  return statusOf(asEncoder(encoder), 'finished');
}

/**
 * Calls `Encoder.memberFinished` and returns 1 if the current member has been read to its end, 0 if not, or -1 after a
 * fatal error or for a closed or invalid handle.
 */
export function LZ_compress_member_finished(encoder: Encoder | null): number {
  return statusOf(asEncoder(encoder), 'memberFinished');
}

/**
 * Calls `Encoder.dataPosition` and returns the number of input bytes compressed so far in the current member, or 0 for
 * an invalid handle.
 */
export function LZ_compress_data_position(encoder: Encoder | null): number {
  return asEncoder(encoder)?.dataPosition() ?? 0;
}

/**
 * Calls `Encoder.memberPosition` and returns the number of compressed bytes produced so far in the current member, or 0
 * for an invalid handle.
 */
export function LZ_compress_member_position(encoder: Encoder | null): number {
  return asEncoder(encoder)?.memberPosition() ?? 0;
}

/**
 * Calls `Encoder.totalInSize` and returns the number of input bytes compressed so far in all members, or 0 for an
 * invalid handle.
 */
export function LZ_compress_total_in_size(encoder: Encoder | null): number {
  return asEncoder(encoder)?.totalInSize() ?? 0;
}

/**
 * Calls `Encoder.totalOutSize` and returns the number of compressed bytes produced so far in all members, whether read
 * or not, or 0 for an invalid handle.
 */
export function LZ_compress_total_out_size(encoder: Encoder | null): number {
  return asEncoder(encoder)?.totalOutSize() ?? 0;
}

/**
 * Creates a decoder with `new Decoder` and returns it. The result is never null, so check `LZ_decompress_errno` for
 * failure.
 */
export function LZ_decompress_open(): Decoder {
  return new Decoder();
}

/** Frees the decoder's buffers by calling `Decoder.close`, and returns 0, or -1 on error. */
export function LZ_decompress_close(decoder: Decoder | null): number {
  return asDecoder(decoder)?.close() ?? -1;
}

/** Marks the end of the input by calling `Decoder.finish`, and returns 0, or -1 on error. */
export function LZ_decompress_finish(decoder: Decoder | null): number {
  return asDecoder(decoder)?.finish() ?? -1;
}

/**
 * Discards all input, output and errors and zeroes the counters by calling `Decoder.reset`, and returns 0, or -1 on
 * error.
 */
export function LZ_decompress_reset(decoder: Decoder | null): number {
  return asDecoder(decoder)?.reset() ?? -1;
}

/**
 * Discards the current member and any error and skips to the next valid header by calling `Decoder.syncToMember`, and
 * returns 0, or -1 on error.
 */
export function LZ_decompress_sync_to_member(decoder: Decoder | null): number {
  return asDecoder(decoder)?.syncToMember() ?? -1;
}

/**
 * Calls `Decoder.memberVersion` and returns the format version in the latest header, 0 before the first header, or -1
 * for a closed or invalid handle.
 */
export function LZ_decompress_member_version(decoder: Decoder | null): number {
  return asDecoder(decoder)?.memberVersion() ?? -1;
}

/**
 * Calls `Decoder.dictionarySize` and returns the dictionary size in the latest header, 0 before the first header, or -1
 * for a closed or invalid handle.
 */
export function LZ_decompress_dictionary_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.dictionarySize() ?? -1;
}

/**
 * Calls `Decoder.dataCrc` and returns the CRC-32 of the data decompressed so far in the current member, or 0 for an
 * invalid handle.
 */
export function LZ_decompress_data_crc(decoder: Decoder | null): number {
  return asDecoder(decoder)?.dataCrc() ?? 0;
}

/**
 * Reads up to `size` decompressed bytes into the start of `buffer` (or discards them if it is null) by calling
 * `Decoder.read`, and returns the number of bytes read, or -1 on error.
 */
export function LZ_decompress_read(decoder: Decoder | null, buffer: Uint8Array | null, size: number): number {
  return asDecoder(decoder)?.read(buffer, 0, size) ?? -1;
}

/**
 * Writes up to `size` compressed bytes from the start of `buffer` to the decoder by calling `Decoder.write`, and
 * returns the number of bytes accepted, or -1 on error.
 */
export function LZ_decompress_write(decoder: Decoder | null, buffer: Uint8Array | null, size: number): number {
  return asDecoder(decoder)?.write(buffer, 0, size) ?? -1;
}

/** Calls `Decoder.writeSize` and returns the number of bytes that a write would accept, or -1 on error. */
export function LZ_decompress_write_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.writeSize() ?? -1;
}

/** Calls `Decoder.errno` and returns the code of the last error, or `LZ_bad_argument` for an invalid handle. */
export function LZ_decompress_errno(decoder: Decoder | null): Errno {
  return asDecoder(decoder)?.errno() ?? Errno.BadArgument;
}

/**
 * Calls `Decoder.finished` and returns 1 if the input has ended and all output has been read, 0 if not, or -1 after a
 * fatal error or for a closed or invalid handle.
 */
export function LZ_decompress_finished(decoder: Decoder | null): number {
  return statusOf(asDecoder(decoder), 'finished');
}

/**
 * Calls `Decoder.memberFinished` and returns 1 if the current member has been read to its end, 0 if not, or -1 after a
 * fatal error or for a closed or invalid handle.
 */
export function LZ_decompress_member_finished(decoder: Decoder | null): number {
  return statusOf(asDecoder(decoder), 'memberFinished');
}

/**
 * Calls `Decoder.dataPosition` and returns the number of bytes decompressed so far in the current member, or 0 for an
 * invalid handle.
 */
export function LZ_decompress_data_position(decoder: Decoder | null): number {
  return asDecoder(decoder)?.dataPosition() ?? 0;
}

/**
 * Calls `Decoder.memberPosition` and returns the number of compressed bytes consumed so far in the current member, or 0
 * for an invalid handle.
 */
export function LZ_decompress_member_position(decoder: Decoder | null): number {
  return asDecoder(decoder)?.memberPosition() ?? 0;
}

/**
 * Calls `Decoder.totalInSize` and returns the number of compressed bytes consumed so far in all members, or 0 for an
 * invalid handle.
 */
export function LZ_decompress_total_in_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.totalInSize() ?? 0;
}

/**
 * Calls `Decoder.totalOutSize` and returns the number of bytes decompressed so far in all members, whether read or not,
 * or 0 for an invalid handle.
 */
export function LZ_decompress_total_out_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.totalOutSize() ?? 0;
}
