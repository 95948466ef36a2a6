// One stream's blocks, from the index before its footer.
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import type { IoTask } from '../ranges/io-task.js';
import type { IndexRecord } from './index-records.js';
import type { CheckName } from './check-kinds.js';
import { CRC_SIZE, crc32Of, FieldReader, isZero, MAX_VARINT_SIZE, paddingSize, readUint32 } from './fields.js';
import {
  checkMagic,
  checkStreamFooter,
  indexSizeBefore,
  parseStreamHeader,
  StreamFooter,
  StreamHeader,
} from './stream-header-footer.js';

/** Where one block lies in the file, and where its data lies in the whole data. */
export interface XzBlock {
  /** The uncompressed bytes before this block's. */
  dataOffset: number;
  /** This block's uncompressed bytes. */
  dataSize: number;
  /** The position of its header. */
  memberOffset: number;
  /** Its compressed bytes, with header, padding and check. */
  memberSize: number;
  /** The same without the padding, as the index has it. */
  unpaddedSize: number;
  /** Its stream's kind of check. */
  check: CheckName;
}

/** How much is read in one step. */
export const INDEX_READ_SIZE = 1 << 16;
/** The least header, and the byte that ends the chunks. */
export const MIN_UNPADDED_SIZE = 9;

export const paddedSize = (size: number) => size + paddingSize(size);
export const dataErrorAt = (cause: string, position: number) => errorAt(cause, Errno.DataError, position);

/** The start and the blocks of the stream that ends at `end`. `first` is the file's first header. */
export function* streamBefore(end: number, first: Uint8Array): IoTask<[number, XzBlock[]]> {
  const indexEnd = end - StreamFooter.Size;
  const footer = yield [Math.max(indexEnd, 0), end];
  const indexSize = indexSizeBefore(footer, 0);
  const indexStart = indexEnd - indexSize;
  if (indexSize === 0 || indexStart < StreamHeader.Size)
    throw dataErrorAt('corrupt stream footer, or other bytes between streams', end);
  const records = yield* readRecords(indexStart, indexEnd);
  let position = records.reduce((offset, { unpaddedSize }) => offset - paddedSize(unpaddedSize), indexStart);
  const start = position - StreamHeader.Size;
  const header = start === 0 ? first : yield [start, position];
  const checkKind = checkMagic(header, false)
    ? 'corrupt index: it leads to no stream header'
    : parseStreamHeader(header);
  if (typeof checkKind === 'string') throw dataErrorAt(checkKind, position);
  const problem = checkStreamFooter(footer, checkKind, indexSize);
  if (problem) throw dataErrorAt(`corrupt stream footer: ${problem}`, end);
  const blocks = records.map(({ unpaddedSize, dataSize }) => {
    const memberSize = paddedSize(unpaddedSize);
    position += memberSize;
    return {
      dataOffset: 0,
      dataSize,
      memberOffset: position - memberSize,
      memberSize,
      unpaddedSize,
      check: checkKind.name,
    };
  });
  return [start, blocks];
}

/** A record is kept only once it has been read, and its block fits the file, so no claim takes memory. */
function* readRecords(start: number, end: number): IoTask<IndexRecord[]> {
  const records: IndexRecord[] = [];
  const fieldsEnd = end - CRC_SIZE;
  let [position, count, crc, room] = [start, -1, 0, start - StreamHeader.Size];
  while (records.length !== count) {
    const bytes = (yield [position, Math.min(position + INDEX_READ_SIZE, end), end]).subarray(0, fieldsEnd - position);
    const fields = new FieldReader(bytes, 0);
    if (count < 0 && fields.take(1)[0] !== 0) throw dataErrorAt('corrupt index: it does not open with a zero', start);
    if (count < 0) count = fields.integer();
    const last = position + bytes.length === fieldsEnd ? Infinity : bytes.length - 2 * MAX_VARINT_SIZE;
    while (!fields.problem && records.length < count && fields.position <= last) {
      const record = { unpaddedSize: fields.integer(), dataSize: fields.integer() };
      room -= paddedSize(record.unpaddedSize);
      if (record.unpaddedSize < MIN_UNPADDED_SIZE || room < 0) fields.problem ||= 'its blocks do not fit the file';
      records.push(record);
    }
    if (fields.problem) throw dataErrorAt(`corrupt index: ${fields.problem}`, end);
    crc = crc32Of(bytes.subarray(0, fields.position), crc);
    position += fields.position;
  }
  if (fieldsEnd - position !== paddingSize(position - start))
    throw dataErrorAt("corrupt index: its size is not the footer's", end);
  const ending = yield [position, end];
  const padding = ending.subarray(0, -CRC_SIZE);
  if (!isZero(padding)) throw dataErrorAt('corrupt index: nonzero padding', end);
  if (crc32Of(padding, crc) !== readUint32(ending, padding.length))
    throw dataErrorAt('corrupt index: CRC mismatch', end);
  return records;
}
