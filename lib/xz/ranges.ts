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
export interface RangeOptions extends CommonDecoderOptions, CommonRangeOptions<XzIndex> {}

/** Random access to the data of an .xz file. It holds nothing that needs closing. */
export type XzReader = Reader<XzIndex>;

/**
 * Gives the uncompressed size and the table of blocks, from the index at the end of each stream.
 * @throws TypeError for a bad source, RangeError for a bad option, and LzipError for damage to the structure.
 */
export function readIndex(source: Bytes | RandomAccessSource, options?: IndexOptions): XzIndex {
  return readIndexWith(xzIndexFormat, source, options);
}

/**
 * Gives the uncompressed bytes from `start` up to `end`, or up to the end of the data if that comes
 * first. Only the blocks that hold them are decoded, each whole so that it is checked.
 * @throws As `readIndex` and `decompress` do, and RangeError unless `0 <= start <= end`.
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
 * Opens an .xz file for reading ranges of its data, with the event loop left free.
 * @throws Rejects with TypeError for a bad source, RangeError for a bad option, LzipError for damage to the
 * structure, and with whatever the source throws.
 */
export function openReader(source: ReaderSource, options?: RangeOptions & ProgressOptions): Promise<XzReader> {
  return openReaderWith(xzIndexFormat, source, options);
}
