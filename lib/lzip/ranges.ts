import type { Bytes } from '../polling/bytes.js';
import type { AsyncOptions } from '../pumps/stream-options.js';
import type { CommonRangeOptions } from '../ranges/index-format.js';
import { decompressRangeWith, type IndexOptions, readIndexWith } from '../ranges/functions.js';
import { openReaderWith, type Reader } from '../ranges/reader.js';
import type { ReaderSource } from '../ranges/source-async.js';
import type { RandomAccessSource } from '../ranges/source.js';
import type { DecoderOptions } from './decoder.js';
import { lzipIndexFormat } from './index-format.js';
import type { LzipIndex } from './member-index.js';

/** Options for `decompressRange` and `openReader`. `maxOutputSize` applies to each range. */
export interface RangeOptions extends Omit<DecoderOptions, 'singleMember'>, CommonRangeOptions<LzipIndex> {}

/** Provides random access to the uncompressed data of an lzip file. It holds nothing that needs closing. */
export type LzipReader = Reader<LzipIndex>;

/**
 * Lists the members of an lzip file, which are the parts that can be decoded alone. It reads their headers and
 * trailers, and decodes a member only if its trailer is missing or looks wrong.
 * @param source - The compressed file: its bytes, or an object with `size` and a synchronous `read(buffer, position)`.
 * @param options - `trailing` says what may follow the compressed data, and `maxDictionarySize` limits any decoding.
 * @returns The uncompressed size, and the position and sizes of each member. It can be saved as JSON.
 * @throws TypeError for an invalid source.
 * @throws RangeError for an invalid option.
 * @throws LzipError if the file's structure is corrupt.
 * @example
 * ```ts
 * import { compress, readIndex } from 'lzlib-ts';
 *
 * const { dataSize, members } = readIndex(compress('Hello, world'));
 * console.log(dataSize, members.length); // 12 1
 * ```
 */
export function readIndex(source: Bytes | RandomAccessSource, options?: IndexOptions): LzipIndex {
  return readIndexWith(lzipIndexFormat, source, options);
}

/**
 * Decompresses a part of a file. Only the members that hold that part are decoded, each in full so that its checksum is
 * verified.
 * @param source - The compressed file: its bytes, or an object with `size` and a synchronous `read(buffer, position)`.
 * @param start - The position of the first byte, in the uncompressed data.
 * @param end - The position after the last byte. It may lie beyond the end of the data.
 * @param options - Limits as for `decompress`, and a saved `index`, which spares reading it again.
 * @returns The uncompressed bytes from `start` up to `end`, or up to the end of the data.
 * @throws TypeError for an invalid source.
 * @throws RangeError for an invalid option, and unless `0 <= start <= end`.
 * @throws LzipError if the file is corrupt or exceeds a limit.
 * @example
 * ```ts
 * import { compress, decompressRange } from 'lzlib-ts';
 *
 * const part = decompressRange(compress('Hello, world'), 7, 12); // the bytes of 'world'
 * ```
 */
export function decompressRange(
  source: Bytes | RandomAccessSource,
  start: number,
  end: number,
  options?: RangeOptions,
): Uint8Array<ArrayBuffer> {
  return decompressRangeWith(lzipIndexFormat, source, [start, end], options);
}

/**
 * Opens an lzip file for reading many ranges of its data, without blocking the event loop.
 * @param source - The compressed file: its bytes, a Blob, a FileHandle, or an object with `size` and a `read(buffer,
 * position)` that may return a promise.
 * @param options - The options of `decompressRange`, and also `signal` and `onProgress`, which hold for the
 * reader's calls too.
 * @returns A promise of the reader, which needs no closing.
 * @throws Rejects with TypeError for an invalid source, RangeError for an invalid option, LzipError if the file's
 * structure is corrupt, and with whatever the source throws.
 * @example
 * ```ts
 * import { compress, openReader } from 'lzlib-ts';
 *
 * const reader = await openReader(new Blob([compress('Hello, world')]));
 * const part = await reader.read(7, 12); // the bytes of 'world'
 * ```
 */
export function openReader(source: ReaderSource, options?: RangeOptions & AsyncOptions): Promise<LzipReader> {
  return openReaderWith(lzipIndexFormat, source, options);
}
