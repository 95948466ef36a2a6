import type { Bytes } from '../polling/bytes.js';
import type { CommonDecoderOptions } from '../polling/decoder-engine.js';
import type { ProgressOptions } from '../pumps/progress.js';
import type { CommonRangeOptions } from '../ranges/index-format.js';
import { decompressRangeWith, type IndexOptions, readIndexWith } from '../ranges/functions.js';
import { openReaderWith, type Reader } from '../ranges/reader.js';
import type { ReaderSource } from '../ranges/source-async.js';
import type { RandomAccessSource } from '../ranges/source.js';
import { xzIndexFormat } from './index-format.js';
import type { XzIndex } from './file-index.js';

/** Options for `decompressRange` and `openReader`. `maxOutputSize` applies to each range. */
export interface RangeOptions extends Omit<CommonDecoderOptions, 'singleMember'>, CommonRangeOptions<XzIndex> {}

/** Provides random access to the uncompressed data of an .xz file. It holds nothing that needs closing. */
export type XzReader = Reader<XzIndex>;

/**
 * Reads the index at the end of each stream, and returns the uncompressed size and the table of blocks.
 * @throws TypeError for an invalid source, RangeError for an invalid option, and LzipError if the file's structure is
 * corrupt.
 */
export function readIndex(source: Bytes | RandomAccessSource, options?: IndexOptions): XzIndex {
  return readIndexWith(xzIndexFormat, source, options);
}

/**
 * Returns the uncompressed bytes from `start` up to `end`, or up to the end of the data if that comes first. Only the
 * blocks that hold those bytes are decoded, but each is decoded in full so that its check can be verified.
 * @throws The same errors as `readIndex` and `decompress`, and RangeError unless `0 <= start <= end`.
 */
export function decompressRange(
  source: Bytes | RandomAccessSource,
  start: number,
  end: number,
  options?: RangeOptions,
): Uint8Array<ArrayBuffer> {
  return decompressRangeWith(xzIndexFormat, source, [start, end], options);
}

/**
 * Opens an .xz file for reading ranges of its data without blocking the event loop.
 * @throws Rejects with TypeError for an invalid source, RangeError for an invalid option, LzipError if the file's
 * structure is corrupt, or whatever the source throws.
 */
export function openReader(source: ReaderSource, options?: RangeOptions & ProgressOptions): Promise<XzReader> {
  return openReaderWith(xzIndexFormat, source, options);
}
