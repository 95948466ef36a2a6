// The LZ_compress functions of lzlib.h, as thin wrappers around `Encoder`. None of them throws. A handle that is null
// or of the wrong class is invalid: a call on it returns -1, or 0 from the counters.
import { Errno } from '../../polling/errno.js';
import { Encoder } from '../encoder.js';
import { statusOf } from './status.js';

/** An encoder handle, which corresponds to `struct LZ_Encoder` in C. */
export type LZ_Encoder = Encoder;

const asEncoder = (handle: unknown) => (handle instanceof Encoder ? handle : undefined);

/**
 * Creates an encoder, as `new Encoder` does.
 * @param dictionary_size - How far back a match may reach: 4 KiB to 512 MiB.
 * @param match_len_limit - How hard to search: 5 to 273. With a `dictionary_size` of 65535, 16 selects the fast
 * variant.
 * @param member_size - The most compressed bytes in one member: 4096 or more. Pass Infinity for no limit.
 * @returns The handle. It is never null, so check `LZ_compress_errno` for failure.
 * @example
 * ```ts
 * import { LZ_compress_errno, LZ_compress_open, LZ_ok } from 'lzlib-ts';
 *
 * const encoder = LZ_compress_open(8 << 20, 36, Infinity); // as level 6
 * if (LZ_compress_errno(encoder) !== LZ_ok) throw new Error(encoder.errorMessage());
 * ```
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

/**
 * Frees the encoder's buffers. The same as `encoder.close()`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @returns 0, or -1 on failure.
 * @example
 * ```ts
 * import { LZ_compress_close, LZ_compress_open } from 'lzlib-ts';
 *
 * const encoder = LZ_compress_open(1 << 20, 36, Infinity);
 * LZ_compress_close(encoder);
 * ```
 */
export function LZ_compress_close(encoder: Encoder | null): number {
  return asEncoder(encoder)?.close() ?? -1;
}

/**
 * Marks the end of the input. The same as `encoder.finish()`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @returns 0, or -1 on failure.
 * @example
 * ```ts
 * import { LZ_compress_finish, type LZ_Encoder } from 'lzlib-ts';
 *
 * function endInput(encoder: LZ_Encoder) {
 *   if (LZ_compress_finish(encoder) < 0) throw new Error(encoder.errorMessage());
 * }
 * ```
 */
export function LZ_compress_finish(encoder: Encoder | null): number {
  return asEncoder(encoder)?.finish() ?? -1;
}

/**
 * Starts a new member, and cancels an earlier finish or an unfinished flush. The same as
 * `encoder.restartMember(member_size)`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @param member_size - The most compressed bytes in the new member: 4096 or more. Pass Infinity for no limit.
 * @returns 0, or -1 on failure, as when the current member is not finished.
 * @example
 * ```ts
 * import { LZ_compress_restart_member, type LZ_Encoder } from 'lzlib-ts';
 *
 * function restartIfDue(encoder: LZ_Encoder) {
 *   if (encoder.memberFinished() && !encoder.finished()) LZ_compress_restart_member(encoder, 100_000);
 * }
 * ```
 */
export function LZ_compress_restart_member(encoder: Encoder | null, member_size: number | bigint): number {
  return asEncoder(encoder)?.restartMember(member_size ?? NaN) ?? -1;
}

/**
 * Makes the next reads return all that a peer needs to decode the input so far. The same as `encoder.syncFlush()`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @returns 0, or -1 on failure.
 * @example
 * ```ts
 * import { LZ_compress_sync_flush, type LZ_Encoder } from 'lzlib-ts';
 *
 * function requestFlush(encoder: LZ_Encoder) {
 *   if (LZ_compress_sync_flush(encoder) < 0) throw new Error(encoder.errorMessage());
 * }
 * ```
 */
export function LZ_compress_sync_flush(encoder: Encoder | null): number {
  return asEncoder(encoder)?.syncFlush() ?? -1;
}

/**
 * Compresses the input that has been written, and copies out the result. The same as `encoder.read(buffer, 0, size)`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @param buffer - Where to store the output, from its start, or null to discard it.
 * @param size - The most bytes to store.
 * @returns The number of bytes stored, or -1 on failure. 0 does not mean the end.
 * @example
 * ```ts
 * import { LZ_compress_read, type LZ_Encoder } from 'lzlib-ts';
 *
 * function readChunk(encoder: LZ_Encoder, buffer: Uint8Array) {
 *   const count = LZ_compress_read(encoder, buffer, buffer.length);
 *   if (count < 0) throw new Error(encoder.errorMessage());
 *   return buffer.slice(0, count);
 * }
 * ```
 */
export function LZ_compress_read(encoder: Encoder | null, buffer: Uint8Array | null, size: number): number {
  return asEncoder(encoder)?.read(buffer, 0, size) ?? -1;
}

/**
 * Copies uncompressed bytes into the encoder. The same as `encoder.write(buffer, 0, size)`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @param buffer - The input, from its start. It may be null if `size` is 0.
 * @param size - The most bytes to copy.
 * @returns The number of bytes accepted, which may be less than `size`, or -1 on failure.
 * @example
 * ```ts
 * import { LZ_compress_write, type LZ_Encoder } from 'lzlib-ts';
 *
 * function writeSome(encoder: LZ_Encoder, input: Uint8Array) {
 *   const taken = LZ_compress_write(encoder, input, input.length);
 *   if (taken < 0) throw new Error(encoder.errorMessage());
 *   return input.subarray(taken); // write this after the next read
 * }
 * ```
 */
export function LZ_compress_write(encoder: Encoder | null, buffer: Uint8Array | null, size: number): number {
  return asEncoder(encoder)?.write(buffer, 0, size) ?? -1;
}

/**
 * The same as `encoder.writeSize()`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @returns The number of bytes that a write would accept, or -1 on failure.
 * @example
 * ```ts
 * import { LZ_compress_write_size, type LZ_Encoder } from 'lzlib-ts';
 *
 * const hasRoom = (encoder: LZ_Encoder) => LZ_compress_write_size(encoder) > 0;
 * ```
 */
export function LZ_compress_write_size(encoder: Encoder | null): number {
  return asEncoder(encoder)?.writeSize() ?? -1;
}

/**
 * The same as `encoder.errno()`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @returns The code of the last failure, or `LZ_bad_argument` for an invalid handle.
 * @example
 * ```ts
 * import { LZ_compress_errno, type LZ_Encoder, LZ_strerror } from 'lzlib-ts';
 *
 * const describeError = (encoder: LZ_Encoder) => LZ_strerror(LZ_compress_errno(encoder));
 * ```
 */
export function LZ_compress_errno(encoder: Encoder | null): Errno {
  return asEncoder(encoder)?.errno() ?? Errno.BadArgument;
}

/**
 * Like `encoder.finished()`, with a number for the result.
 * @param encoder - The handle from `LZ_compress_open`.
 * @returns 1 if the input has ended and all output has been read, 0 if not, or -1 after a fatal error or for a closed
 * or invalid handle.
 * @example
 * ```ts
 * import { LZ_compress_finished, type LZ_Encoder } from 'lzlib-ts';
 *
 * const isDone = (encoder: LZ_Encoder) => LZ_compress_finished(encoder) === 1;
 * ```
 */
export function LZ_compress_finished(encoder: Encoder | null): number {
  return statusOf(asEncoder(encoder), 'finished');
}

/**
 * Like `encoder.memberFinished()`, with a number for the result.
 * @param encoder - The handle from `LZ_compress_open`.
 * @returns 1 if the current member has been read to its end, 0 if not, or -1 after a fatal error or for a closed or
 * invalid handle.
 * @example
 * ```ts
 * import { LZ_compress_member_finished, type LZ_Encoder } from 'lzlib-ts';
 *
 * const isAtMemberEnd = (encoder: LZ_Encoder) => LZ_compress_member_finished(encoder) === 1;
 * ```
 */
export function LZ_compress_member_finished(encoder: Encoder | null): number {
  return statusOf(asEncoder(encoder), 'memberFinished');
}

/**
 * The same as `encoder.dataPosition()`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @returns The number of input bytes compressed so far in the current member, or 0 for an invalid handle.
 * @example
 * ```ts
 * import { LZ_compress_data_position, type LZ_Encoder } from 'lzlib-ts';
 *
 * const memberDataSize = (encoder: LZ_Encoder) => LZ_compress_data_position(encoder);
 * ```
 */
export function LZ_compress_data_position(encoder: Encoder | null): number {
  return asEncoder(encoder)?.dataPosition() ?? 0;
}

/**
 * The same as `encoder.memberPosition()`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @returns The number of compressed bytes produced so far in the current member, or 0 for an invalid handle.
 * @example
 * ```ts
 * import { LZ_compress_member_position, type LZ_Encoder } from 'lzlib-ts';
 *
 * const memberPackedSize = (encoder: LZ_Encoder) => LZ_compress_member_position(encoder);
 * ```
 */
export function LZ_compress_member_position(encoder: Encoder | null): number {
  return asEncoder(encoder)?.memberPosition() ?? 0;
}

/**
 * The same as `encoder.totalInSize()`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @returns The number of input bytes compressed so far in all members, or 0 for an invalid handle.
 * @example
 * ```ts
 * import { LZ_compress_total_in_size, type LZ_Encoder } from 'lzlib-ts';
 *
 * const shareDone = (encoder: LZ_Encoder, inputSize: number) => LZ_compress_total_in_size(encoder) / inputSize;
 * ```
 */
export function LZ_compress_total_in_size(encoder: Encoder | null): number {
  return asEncoder(encoder)?.totalInSize() ?? 0;
}

/**
 * The same as `encoder.totalOutSize()`.
 * @param encoder - The handle from `LZ_compress_open`.
 * @returns The number of compressed bytes produced so far in all members, whether read or not, or 0 for an invalid
 * handle.
 * @example
 * ```ts
 * import { LZ_compress_total_out_size, type LZ_Encoder } from 'lzlib-ts';
 *
 * const outputSize = (encoder: LZ_Encoder) => LZ_compress_total_out_size(encoder);
 * ```
 */
export function LZ_compress_total_out_size(encoder: Encoder | null): number {
  return asEncoder(encoder)?.totalOutSize() ?? 0;
}
