// Every function and constant of lzlib.h, as thin calls on the objects.
import type { Coder } from '../polling/coder.js';
import { Decoder } from './decoder.js';
import { Encoder } from './encoder.js';
import { MatchLenLimit } from '../polling/levels.js';
import { Errno } from '../polling/errno.js';
import { Dictionary } from '../codec/model.js';

/** C's `struct LZ_Encoder`. */
export type LZ_Encoder = Encoder;
/** C's `struct LZ_Decoder`. */
export type LZ_Decoder = Decoder;
/** C's `enum LZ_Errno`. */
export type LZ_Errno = Errno;

/** The version of lzlib whose contract this library follows, as major * 1000 + minor. */
export const LZ_API_VERSION = 1016;
/** The version of lzlib whose contract this library follows. */
export const LZ_version_string = '1.16';

/** `Errno.Ok`. */
export const LZ_ok = Errno.Ok;
/** `Errno.BadArgument`. */
export const LZ_bad_argument = Errno.BadArgument;
/** `Errno.MemError`. */
export const LZ_mem_error = Errno.MemError;
/** `Errno.SequenceError`. */
export const LZ_sequence_error = Errno.SequenceError;
/** `Errno.HeaderError`. */
export const LZ_header_error = Errno.HeaderError;
/** `Errno.UnexpectedEof`. */
export const LZ_unexpected_eof = Errno.UnexpectedEof;
/** `Errno.DataError`. */
export const LZ_data_error = Errno.DataError;
/** `Errno.LibraryError`. */
export const LZ_library_error = Errno.LibraryError;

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

// A null handle, the other side's, and anything else all come out as undefined.
const asEncoder = (handle: unknown) => (handle instanceof Encoder ? handle : undefined);
const asDecoder = (handle: unknown) => (handle instanceof Decoder ? handle : undefined);

/** A question's answer as 0 or 1, or -1 where the coder has stopped, as `writeSize` shows. */
function ask(coder: Coder | undefined, question: 'finished' | 'memberFinished'): number {
  return coder && coder.writeSize() >= 0 ? Number(coder[question]()) : -1;
}

/** lzlib's words for an error code. `errorMessage()` on the handle says more. */
export function LZ_strerror(lz_errno: number): string {
  return (Number.isInteger(lz_errno) && ERROR_TEXTS[lz_errno]) || 'Invalid error code';
}

/** Gives `LZ_API_VERSION`. */
export function LZ_api_version(): number {
  return LZ_API_VERSION;
}

/** Gives `LZ_version_string`. */
export function LZ_version(): string {
  return LZ_version_string;
}

/** The smallest dictionary, as a power of two: 12. */
export function LZ_min_dictionary_bits(): number {
  return Dictionary.MinBits;
}

/** The smallest dictionary: 4 KiB. */
export function LZ_min_dictionary_size(): number {
  return Dictionary.MinSize;
}

/** The largest dictionary, as a power of two: 29. */
export function LZ_max_dictionary_bits(): number {
  return Dictionary.MaxBits;
}

/** The largest dictionary: 512 MiB. */
export function LZ_max_dictionary_size(): number {
  return Dictionary.MaxSize;
}

/** The smallest match length limit: 5. */
export function LZ_min_match_len_limit(): number {
  return MatchLenLimit.Min;
}

/** The largest match length limit: 273. */
export function LZ_max_match_len_limit(): number {
  return MatchLenLimit.Max;
}

/** Opens an encoder. It is never null: check `LZ_compress_errno`. (65535, 16) selects the fast variant. */
export function LZ_compress_open(
  dictionary_size: number,
  match_len_limit: number,
  member_size: number | bigint,
): Encoder {
  // C has no defaults, so a missing argument is a bad one.
  return new Encoder({
    dictionarySize: dictionary_size ?? NaN,
    matchLenLimit: match_len_limit ?? NaN,
    memberSize: member_size ?? NaN,
  });
}

/** `Encoder.close`. */
export function LZ_compress_close(encoder: Encoder | null): number {
  return asEncoder(encoder)?.close() ?? -1;
}

/** `Encoder.finish`. */
export function LZ_compress_finish(encoder: Encoder | null): number {
  return asEncoder(encoder)?.finish() ?? -1;
}

/** `Encoder.restartMember`. */
export function LZ_compress_restart_member(encoder: Encoder | null, member_size: number | bigint): number {
  return asEncoder(encoder)?.restartMember(member_size ?? NaN) ?? -1;
}

/** `Encoder.syncFlush`. */
export function LZ_compress_sync_flush(encoder: Encoder | null): number {
  return asEncoder(encoder)?.syncFlush() ?? -1;
}

/** `Encoder.read`, to the start of `buffer`. */
export function LZ_compress_read(encoder: Encoder | null, buffer: Uint8Array | null, size: number): number {
  return asEncoder(encoder)?.read(buffer, 0, size) ?? -1;
}

/** `Encoder.write`, from the start of `buffer`. */
export function LZ_compress_write(encoder: Encoder | null, buffer: Uint8Array | null, size: number): number {
  return asEncoder(encoder)?.write(buffer, 0, size) ?? -1;
}

/** `Encoder.writeSize`. */
export function LZ_compress_write_size(encoder: Encoder | null): number {
  return asEncoder(encoder)?.writeSize() ?? -1;
}

/** `Encoder.errno`. */
export function LZ_compress_errno(encoder: Encoder | null): Errno {
  return asEncoder(encoder)?.errno() ?? Errno.BadArgument;
}

/** `Encoder.finished` as 1 or 0, or -1 after a fatal error. */
export function LZ_compress_finished(encoder: Encoder | null): number {
  return ask(asEncoder(encoder), 'finished');
}

/** `Encoder.memberFinished` as 1 or 0, or -1 after a fatal error. */
export function LZ_compress_member_finished(encoder: Encoder | null): number {
  return ask(asEncoder(encoder), 'memberFinished');
}

/** `Encoder.dataPosition`. */
export function LZ_compress_data_position(encoder: Encoder | null): number {
  return asEncoder(encoder)?.dataPosition() ?? 0;
}

/** `Encoder.memberPosition`. */
export function LZ_compress_member_position(encoder: Encoder | null): number {
  return asEncoder(encoder)?.memberPosition() ?? 0;
}

/** `Encoder.totalInSize`. */
export function LZ_compress_total_in_size(encoder: Encoder | null): number {
  return asEncoder(encoder)?.totalInSize() ?? 0;
}

/** `Encoder.totalOutSize`. */
export function LZ_compress_total_out_size(encoder: Encoder | null): number {
  return asEncoder(encoder)?.totalOutSize() ?? 0;
}

/** Opens a decoder. It is never null: check `LZ_decompress_errno`. */
export function LZ_decompress_open(): Decoder {
  return new Decoder();
}

/** `Decoder.close`. */
export function LZ_decompress_close(decoder: Decoder | null): number {
  return asDecoder(decoder)?.close() ?? -1;
}

/** `Decoder.finish`. */
export function LZ_decompress_finish(decoder: Decoder | null): number {
  return asDecoder(decoder)?.finish() ?? -1;
}

/** `Decoder.reset`. */
export function LZ_decompress_reset(decoder: Decoder | null): number {
  return asDecoder(decoder)?.reset() ?? -1;
}

/** `Decoder.syncToMember`. */
export function LZ_decompress_sync_to_member(decoder: Decoder | null): number {
  return asDecoder(decoder)?.syncToMember() ?? -1;
}

/** `Decoder.memberVersion`. */
export function LZ_decompress_member_version(decoder: Decoder | null): number {
  return asDecoder(decoder)?.memberVersion() ?? -1;
}

/** `Decoder.dictionarySize`. */
export function LZ_decompress_dictionary_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.dictionarySize() ?? -1;
}

/** `Decoder.dataCrc`. */
export function LZ_decompress_data_crc(decoder: Decoder | null): number {
  return asDecoder(decoder)?.dataCrc() ?? 0;
}

/** `Decoder.read`, to the start of `buffer`. */
export function LZ_decompress_read(decoder: Decoder | null, buffer: Uint8Array | null, size: number): number {
  return asDecoder(decoder)?.read(buffer, 0, size) ?? -1;
}

/** `Decoder.write`, from the start of `buffer`. */
export function LZ_decompress_write(decoder: Decoder | null, buffer: Uint8Array | null, size: number): number {
  return asDecoder(decoder)?.write(buffer, 0, size) ?? -1;
}

/** `Decoder.writeSize`. */
export function LZ_decompress_write_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.writeSize() ?? -1;
}

/** `Decoder.errno`. */
export function LZ_decompress_errno(decoder: Decoder | null): Errno {
  return asDecoder(decoder)?.errno() ?? Errno.BadArgument;
}

/** `Decoder.finished` as 1 or 0, or -1 after a fatal error. */
export function LZ_decompress_finished(decoder: Decoder | null): number {
  return ask(asDecoder(decoder), 'finished');
}

/** `Decoder.memberFinished` as 1 or 0, or -1 after a fatal error. */
export function LZ_decompress_member_finished(decoder: Decoder | null): number {
  return ask(asDecoder(decoder), 'memberFinished');
}

/** `Decoder.dataPosition`. */
export function LZ_decompress_data_position(decoder: Decoder | null): number {
  return asDecoder(decoder)?.dataPosition() ?? 0;
}

/** `Decoder.memberPosition`. */
export function LZ_decompress_member_position(decoder: Decoder | null): number {
  return asDecoder(decoder)?.memberPosition() ?? 0;
}

/** `Decoder.totalInSize`. */
export function LZ_decompress_total_in_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.totalInSize() ?? 0;
}

/** `Decoder.totalOutSize`. */
export function LZ_decompress_total_out_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.totalOutSize() ?? 0;
}
