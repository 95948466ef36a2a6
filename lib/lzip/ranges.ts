import type { Bytes } from '../polling/bytes.js';
import type { ProgressOptions } from '../pumps/progress.js';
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
 * Returns the uncompressed size and the table of members, which it reads from the headers and trailers. A member is
 * decoded only if its trailer is missing or looks wrong.
 * @throws TypeError for a bad source, RangeError for a bad option, and LzipError if the file's structure is corrupt.
 */
export function readIndex(source: Bytes | RandomAccessSource, options?: IndexOptions): LzipIndex {
  return readIndexWith(lzipIndexFormat, source, options);
}

/**
 * Returns the uncompressed bytes from `start` up to `end`, or up to the end of the data if that comes first. Only the
 * members that hold those bytes are decoded, each in full so that its CRC is checked.
 * @throws The same errors as `readIndex` and `decompress`, and RangeError unless `0 <= start <= end`.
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
 * Opens an lzip file, and resolves to a reader that decompresses ranges of its data without blocking the event loop.
 * @throws Rejects with TypeError for a bad source, RangeError for a bad option, LzipError if the file's structure is
 * corrupt, and with whatever the source throws.
 */
export function openReader(source: ReaderSource, options?: RangeOptions & ProgressOptions): Promise<LzipReader> {
  return openReaderWith(lzipIndexFormat, source, options);
}
