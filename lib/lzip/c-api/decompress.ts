// The LZ_decompress functions of lzlib.h, as thin wrappers around `Decoder`. None of them throws. A handle that is null
// or of the wrong class is invalid: a call on it returns -1, or 0 from the counters and the CRC.
import { Errno } from '../../polling/errno.js';
import { Decoder } from '../decoder.js';
import { statusOf } from './status.js';

/** A decoder handle, which corresponds to `struct LZ_Decoder` in C. */
export type LZ_Decoder = Decoder;

const asDecoder = (handle: unknown) => (handle instanceof Decoder ? handle : undefined);

/**
 * Creates a decoder, as `new Decoder` does.
 * @returns The handle. It is never null, so check `LZ_decompress_errno` for failure.
 * @example
 * ```ts
 * import { LZ_decompress_errno, LZ_decompress_open, LZ_ok } from 'lzlib-ts';
 *
 * const decoder = LZ_decompress_open();
 * if (LZ_decompress_errno(decoder) !== LZ_ok) throw new Error(decoder.errorMessage());
 * ```
 */
export function LZ_decompress_open(): Decoder {
  return new Decoder();
}

/**
 * Frees the decoder's buffers. The same as `decoder.close()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns 0, or -1 on failure.
 * @example
 * ```ts
 * import { LZ_decompress_close, LZ_decompress_open } from 'lzlib-ts';
 *
 * const decoder = LZ_decompress_open();
 * LZ_decompress_close(decoder);
 * ```
 */
export function LZ_decompress_close(decoder: Decoder | null): number {
  return asDecoder(decoder)?.close() ?? -1;
}

/**
 * Marks the end of the input. The same as `decoder.finish()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns 0, or -1 on failure.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_finish } from 'lzlib-ts';
 *
 * function endInput(decoder: LZ_Decoder) {
 *   if (LZ_decompress_finish(decoder) < 0) throw new Error(decoder.errorMessage());
 * }
 * ```
 */
export function LZ_decompress_finish(decoder: Decoder | null): number {
  return asDecoder(decoder)?.finish() ?? -1;
}

/**
 * Discards all input, output and errors, and sets the counters to 0. The same as `decoder.reset()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns 0, or -1 on failure.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_reset } from 'lzlib-ts';
 *
 * function startNextFile(decoder: LZ_Decoder) {
 *   if (LZ_decompress_reset(decoder) < 0) throw new Error(decoder.errorMessage());
 * }
 * ```
 */
export function LZ_decompress_reset(decoder: Decoder | null): number {
  return asDecoder(decoder)?.reset() ?? -1;
}

/**
 * Discards the current member and any error, and skips to the next valid header. The same as `decoder.syncToMember()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns 0, or -1 on failure.
 * @example
 * ```ts
 * import { LZ_data_error, type LZ_Decoder, LZ_decompress_errno, LZ_decompress_sync_to_member } from 'lzlib-ts';
 *
 * function skipDamage(decoder: LZ_Decoder) {
 *   if (LZ_decompress_errno(decoder) === LZ_data_error) LZ_decompress_sync_to_member(decoder);
 * }
 * ```
 */
export function LZ_decompress_sync_to_member(decoder: Decoder | null): number {
  return asDecoder(decoder)?.syncToMember() ?? -1;
}

/**
 * The same as `decoder.memberVersion()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns The format version in the latest header, 0 before the first header, or -1 for a closed or invalid handle.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_member_version } from 'lzlib-ts';
 *
 * const hasSeenVersion1 = (decoder: LZ_Decoder) => LZ_decompress_member_version(decoder) === 1;
 * ```
 */
export function LZ_decompress_member_version(decoder: Decoder | null): number {
  return asDecoder(decoder)?.memberVersion() ?? -1;
}

/**
 * The same as `decoder.dictionarySize()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns The dictionary size in the latest header, 0 before the first header, or -1 for a closed or invalid handle.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_dictionary_size } from 'lzlib-ts';
 *
 * const dictionaryKiB = (decoder: LZ_Decoder) => LZ_decompress_dictionary_size(decoder) / 1024;
 * ```
 */
export function LZ_decompress_dictionary_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.dictionarySize() ?? -1;
}

/**
 * The same as `decoder.dataCrc()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns The CRC-32 of the data decompressed so far in the current member, or 0 for an invalid handle.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_data_crc } from 'lzlib-ts';
 *
 * const crcInHex = (decoder: LZ_Decoder) => LZ_decompress_data_crc(decoder).toString(16).padStart(8, '0');
 * ```
 */
export function LZ_decompress_data_crc(decoder: Decoder | null): number {
  return asDecoder(decoder)?.dataCrc() ?? 0;
}

/**
 * Decompresses the input that has been written, and copies out the result. The same as `decoder.read(buffer, 0, size)`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @param buffer - Where to store the output, from its start, or null to discard it.
 * @param size - The most bytes to store.
 * @returns The number of bytes stored, or -1 on failure. 0 does not mean the end.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_read } from 'lzlib-ts';
 *
 * function readChunk(decoder: LZ_Decoder, buffer: Uint8Array) {
 *   const count = LZ_decompress_read(decoder, buffer, buffer.length);
 *   if (count < 0) throw new Error(decoder.errorMessage());
 *   return buffer.slice(0, count);
 * }
 * ```
 */
export function LZ_decompress_read(decoder: Decoder | null, buffer: Uint8Array | null, size: number): number {
  return asDecoder(decoder)?.read(buffer, 0, size) ?? -1;
}

/**
 * Copies compressed bytes into the decoder. The same as `decoder.write(buffer, 0, size)`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @param buffer - The input, from its start. It may be null if `size` is 0.
 * @param size - The most bytes to copy.
 * @returns The number of bytes accepted, which may be less than `size`, or -1 on failure.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_write } from 'lzlib-ts';
 *
 * function writeSome(decoder: LZ_Decoder, input: Uint8Array) {
 *   const taken = LZ_decompress_write(decoder, input, input.length);
 *   if (taken < 0) throw new Error(decoder.errorMessage());
 *   return input.subarray(taken); // write this after the next read
 * }
 * ```
 */
export function LZ_decompress_write(decoder: Decoder | null, buffer: Uint8Array | null, size: number): number {
  return asDecoder(decoder)?.write(buffer, 0, size) ?? -1;
}

/**
 * The same as `decoder.writeSize()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns The number of bytes that a write would accept, or -1 on failure.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_write_size } from 'lzlib-ts';
 *
 * const hasRoom = (decoder: LZ_Decoder) => LZ_decompress_write_size(decoder) > 0;
 * ```
 */
export function LZ_decompress_write_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.writeSize() ?? -1;
}

/**
 * The same as `decoder.errno()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns The code of the last failure, or `LZ_bad_argument` for an invalid handle.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_errno, LZ_strerror } from 'lzlib-ts';
 *
 * const describeError = (decoder: LZ_Decoder) => LZ_strerror(LZ_decompress_errno(decoder));
 * ```
 */
export function LZ_decompress_errno(decoder: Decoder | null): Errno {
  return asDecoder(decoder)?.errno() ?? Errno.BadArgument;
}

/**
 * Like `decoder.finished()`, with a number for the result.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns 1 if the input has ended and all output has been read, 0 if not, or -1 after a fatal error or for a closed
 * or invalid handle.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_finished } from 'lzlib-ts';
 *
 * const isDone = (decoder: LZ_Decoder) => LZ_decompress_finished(decoder) === 1;
 * ```
 */
export function LZ_decompress_finished(decoder: Decoder | null): number {
  return statusOf(asDecoder(decoder), 'finished');
}

/**
 * Like `decoder.memberFinished()`, with a number for the result.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns 1 if the current member has been read to its end, 0 if not, or -1 after a fatal error or for a closed or
 * invalid handle.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_member_finished } from 'lzlib-ts';
 *
 * const isAtMemberEnd = (decoder: LZ_Decoder) => LZ_decompress_member_finished(decoder) === 1;
 * ```
 */
export function LZ_decompress_member_finished(decoder: Decoder | null): number {
  return statusOf(asDecoder(decoder), 'memberFinished');
}

/**
 * The same as `decoder.dataPosition()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns The number of bytes decompressed so far in the current member, or 0 for an invalid handle.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_data_position } from 'lzlib-ts';
 *
 * const memberDataSize = (decoder: LZ_Decoder) => LZ_decompress_data_position(decoder);
 * ```
 */
export function LZ_decompress_data_position(decoder: Decoder | null): number {
  return asDecoder(decoder)?.dataPosition() ?? 0;
}

/**
 * The same as `decoder.memberPosition()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns The number of compressed bytes consumed so far in the current member, or 0 for an invalid handle.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_member_position } from 'lzlib-ts';
 *
 * const memberPackedSize = (decoder: LZ_Decoder) => LZ_decompress_member_position(decoder);
 * ```
 */
export function LZ_decompress_member_position(decoder: Decoder | null): number {
  return asDecoder(decoder)?.memberPosition() ?? 0;
}

/**
 * The same as `decoder.totalInSize()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns The number of compressed bytes consumed so far in all members, or 0 for an invalid handle.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_total_in_size } from 'lzlib-ts';
 *
 * const shareDone = (decoder: LZ_Decoder, inputSize: number) => LZ_decompress_total_in_size(decoder) / inputSize;
 * ```
 */
export function LZ_decompress_total_in_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.totalInSize() ?? 0;
}

/**
 * The same as `decoder.totalOutSize()`.
 * @param decoder - The handle from `LZ_decompress_open`.
 * @returns The number of bytes decompressed so far in all members, whether read or not, or 0 for an invalid handle.
 * @example
 * ```ts
 * import { type LZ_Decoder, LZ_decompress_total_out_size } from 'lzlib-ts';
 *
 * const outputSize = (decoder: LZ_Decoder) => LZ_decompress_total_out_size(decoder);
 * ```
 */
export function LZ_decompress_total_out_size(decoder: Decoder | null): number {
  return asDecoder(decoder)?.totalOutSize() ?? 0;
}
