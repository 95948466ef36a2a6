// Lists the blocks of one .xz stream, by reading the index that precedes its footer.
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import type { IoTask } from '../ranges/io-task.js';
import { checkIndexEnd, type IndexRecord } from './index-records.js';
import type { CheckName } from './check-kinds.js';
import { CRC_SIZE, crc32Of, FieldReader, MAX_VARINT_SIZE, paddingSize } from './fields.js';
import {
  checkMagic,
  checkStreamFooter,
  indexSizeBefore,
  parseStreamHeader,
  StreamFooter,
  StreamHeader,
} from './stream-header-footer.js';

/** The location of one block in the file, and of its data in the uncompressed data. */
export interface XzBlock {
  /** The position of the block's first byte in the uncompressed data. */
  dataOffset: number;
  /** The block's uncompressed size. */
  dataSize: number;
  /** The position of the block's header in the file. */
  memberOffset: number;
  /** The block's size in the file, including its header, padding and check. */
  memberSize: number;
  /** The block's size in the file without its padding, which is what the index stores. */
  unpaddedSize: number;
  /** The type of integrity check that the block's stream uses. */
  check: CheckName;
}

/** The most bytes requested in one read while indexing a file. */
export const INDEX_READ_SIZE = 1 << 16;
/** The smallest unpadded size of a block: the shortest header that the format allows, and the LZMA2 end byte. */
export const MIN_UNPADDED_SIZE = 9;

export const paddedSize = (size: number) => size + paddingSize(size);
export const dataErrorAt = (cause: string, position: number) => errorAt(cause, Errno.DataError, position);

/**
 * Reads the index of the stream that ends at `end`, and returns the stream's start position and its blocks. Their
 * `dataOffset` is left for the caller to set. `firstHeader` is the stream header at the start of the file, which has
 * been read already.
 */
export function* readStreamBefore(end: number, firstHeader: Uint8Array): IoTask<[number, XzBlock[]]> {
  const indexEnd = end - StreamFooter.Size;
  const footer = yield [Math.max(indexEnd, 0), end];
  const indexSize = indexSizeBefore(footer, 0);
  const indexStart = indexEnd - indexSize;
  if (indexSize === 0 || indexStart < StreamHeader.Size)
    throw dataErrorAt('corrupt stream footer, or other bytes between streams', end);
  const records = yield* readRecords(indexStart, indexEnd);
  let position = records.reduce((offset, { unpaddedSize }) => offset - paddedSize(unpaddedSize), indexStart);
  const start = position - StreamHeader.Size;
  const header = start === 0 ? firstHeader : yield [start, position];
  const checkKind = checkMagic(header, false)
    ? 'corrupt index: it leads to no stream header'
    : parseStreamHeader(header);
  if (typeof checkKind === 'string') throw dataErrorAt(checkKind, position);
  const problem = checkStreamFooter(footer, checkKind, indexSize);
  if (problem) throw dataErrorAt(`corrupt stream footer: ${problem}`, end);
  const blocks: XzBlock[] = [];
  for (const { unpaddedSize, dataSize } of records) {
    const memberSize = paddedSize(unpaddedSize);
    blocks.push({ dataOffset: 0, dataSize, memberOffset: position, memberSize, unpaddedSize, check: checkKind.name });
    position += memberSize;
  }
  return [start, blocks];
}

/**
 * Reads and validates the index that lies between `start` and `end`, and returns its records. Nothing is allocated from
 * the declared count, and a block that does not fit the file is an error, so a false count costs no memory.
 */
function* readRecords(start: number, end: number): IoTask<IndexRecord[]> {
  const records: IndexRecord[] = [];
  const fieldsEnd = end - CRC_SIZE;
  // `count` is -1 until it has been read. `spaceLeft` is how much of the file before the index can still hold blocks.
  let [position, count, crc, spaceLeft] = [start, -1, 0, start - StreamHeader.Size];
  while (records.length !== count) {
    const bytes = (yield [position, Math.min(position + INDEX_READ_SIZE, end), end]).subarray(0, fieldsEnd - position);
    const fields = new FieldReader(bytes, 0);
    if (count < 0 && fields.readBytes(1)[0] !== 0)
      throw dataErrorAt('corrupt index: it does not open with a zero', start);
    if (count < 0) count = fields.readVarint();
    // Unless this read reaches the end of the records, a record that might be cut off is left for the next read.
    const maxRecordStart = position + bytes.length === fieldsEnd ? Infinity : bytes.length - 2 * MAX_VARINT_SIZE;
    while (!fields.problem && records.length < count && fields.position <= maxRecordStart) {
      const record = { unpaddedSize: fields.readVarint(), dataSize: fields.readVarint() };
      spaceLeft -= paddedSize(record.unpaddedSize);
      if (record.unpaddedSize < MIN_UNPADDED_SIZE || spaceLeft < 0) fields.problem ||= 'its blocks do not fit the file';
      records.push(record);
    }
    if (fields.problem) throw dataErrorAt(`corrupt index: ${fields.problem}`, end);
    crc = crc32Of(bytes.subarray(0, fields.position), crc);
    position += fields.position;
  }
  if (fieldsEnd - position !== paddingSize(position - start))
    throw dataErrorAt("corrupt index: its size is not the footer's", end);
  const problem = checkIndexEnd(yield [position, end], crc);
  if (problem) throw dataErrorAt(`corrupt index: ${problem}`, end);
  return records;
}
