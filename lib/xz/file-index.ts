// An .xz file's blocks, from its streams' indexes, last stream first.
import { Errno } from '../polling/errno.js';
import { errorAt, toError } from '../polling/lzip-error.js';
import {
  isAllowedTrailing,
  streamInTrailingData,
  type Trailing,
  TrailingSearch,
  withLooseRemedy,
} from '../pumps/trailing.js';
import type { Walk } from '../ranges/walk.js';
import type { IndexRecord } from './block-index.js';
import type { CheckName } from './check-kinds.js';
import { xzDecoding } from './decoding.js';
import { CRC_SIZE, crc32Of, FieldReader, isZero, MAX_INTEGER_SIZE, paddingSize, readUint32 } from './fields.js';
import {
  checkMagic,
  checkStreamFooter,
  indexSizeBefore,
  parseStreamHeader,
  StreamFooter,
  StreamHeader,
} from './stream-ends.js';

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

/** What the indexes of a file's streams say. The blocks may still be damaged. */
export interface XzIndex {
  /** The blocks, in the file's order. A file with no data may have none. */
  members: XzBlock[];
  /** The uncompressed size of all blocks. */
  dataSize: number;
  /** How many streams the file has, and their bytes with all padding. */
  streamCount: number;
  streamsSize: number;
  /** The bytes after those. */
  trailingSize: number;
}

/** How much is read in one step. */
const STEP_SIZE = 1 << 16;
/** Every part of a stream is a multiple of this. */
const WORD_SIZE = 4;
/** The least header, and the byte that ends the chunks. */
export const MIN_UNPADDED_SIZE = 9;
const MIN_STREAM_SIZE = StreamHeader.Size + 8 + StreamFooter.Size;

export const padded = (size: number) => size + paddingSize(size);
const damage = (cause: string, position: number) => errorAt(cause, Errno.DataError, position);

/** Throws a LzipError where the parts do not fit together. */
export function* indexBlocks(size: number, trailing: Trailing): Walk<XzIndex> {
  const first = yield [0, StreamHeader.Size];
  const foreign = checkMagic(first, true);
  if (foreign) throw toError({ ...foreign, position: 0 });
  const lastEnd = yield* findLastFooter(size);
  const streamsSize = yield* passTrailing(lastEnd, size, trailing);

  const streams: XzBlock[][] = [];
  for (let end = lastEnd; end > 0;) {
    const [start, blocks] = yield* streamBefore(end, first);
    streams.push(blocks);
    end = yield* skipPaddingBack(start);
  }
  const members = streams.reverse().flat();
  let dataSize = 0;
  for (const member of members) {
    member.dataOffset = dataSize;
    dataSize += member.dataSize;
  }
  if (!Number.isSafeInteger(dataSize)) throw damage('corrupt index: it claims over 2^53 bytes of data', lastEnd);
  return { members, dataSize, streamCount: streams.length, streamsSize, trailingSize: size - streamsSize };
}

/** Where the last sound footer ends. */
function* findLastFooter(size: number): Walk<number> {
  // Most files end with one, so the first step holds no more.
  for (
    let end = size - (size % WORD_SIZE), step: number = StreamFooter.Size;
    end >= MIN_STREAM_SIZE;
    step = STEP_SIZE
  ) {
    const origin = Math.max(end - step, 0);
    const bytes = yield [origin, end];
    for (; end - StreamFooter.Size >= origin; end -= WORD_SIZE) {
      if (indexSizeBefore(bytes, end - StreamFooter.Size - origin) > 0) return end;
    }
  }
  throw errorAt('the file has no stream footer, so it is cut off or damaged', Errno.UnexpectedEof, size);
}

/** Judges what follows the last stream, by the decoder's rules. Gives where its padding ends. */
function* passTrailing(start: number, size: number, trailing: Trailing): Walk<number> {
  let end = start;
  for (let zeros = STEP_SIZE; zeros === STEP_SIZE && end < size; end += zeros - (zeros % WORD_SIZE)) {
    const bytes = yield [end, end + STEP_SIZE];
    zeros = bytes.findIndex((byte) => byte !== 0);
    if (zeros < 0) zeros = bytes.length;
  }
  if (end === size) return end;
  const failure = checkMagic(yield [end, end + StreamHeader.Size], false);
  if (!failure) throw errorAt('the last stream has no footer, so it is cut off or damaged', Errno.UnexpectedEof, size);
  if (!isAllowedTrailing(trailing, failure.errno, 0)) throw toError({ ...withLooseRemedy(failure, 0), position: end });
  const search = new TrailingSearch(xzDecoding.start);
  for (let position = end; trailing !== 'loose' && position < size; position += STEP_SIZE) {
    const found = search.search(yield [position, position + STEP_SIZE, size]);
    if (found >= 0) throw streamInTrailingData('xz', end + found);
  }
  return end;
}

/** The file opens with a header, so the zeros end somewhere. */
function* skipPaddingBack(start: number): Walk<number> {
  for (let end = start, step: number = StreamFooter.Size; end > 0; step = STEP_SIZE) {
    const origin = Math.max(end - step, 0);
    const bytes = yield [origin, end];
    for (; end > origin; end -= WORD_SIZE) if (readUint32(bytes, end - origin - WORD_SIZE) !== 0) return end;
  }
  return 0;
}

/** The start and the blocks of the stream that ends at `end`. `first` is the file's first header. */
function* streamBefore(end: number, first: Uint8Array): Walk<[number, XzBlock[]]> {
  const indexEnd = end - StreamFooter.Size;
  const footer = yield [Math.max(indexEnd, 0), end];
  const indexSize = indexSizeBefore(footer, 0);
  const indexStart = indexEnd - indexSize;
  if (indexSize === 0 || indexStart < StreamHeader.Size)
    throw damage('corrupt stream footer, or other bytes between streams', end);
  const records = yield* readRecords(indexStart, indexEnd);
  let position = records.reduce((offset, { unpaddedSize }) => offset - padded(unpaddedSize), indexStart);
  const start = position - StreamHeader.Size;
  const header = start === 0 ? first : yield [start, position];
  const checkKind = checkMagic(header, false)
    ? 'corrupt index: it leads to no stream header'
    : parseStreamHeader(header);
  if (typeof checkKind === 'string') throw damage(checkKind, position);
  const problem = checkStreamFooter(footer, checkKind, indexSize);
  if (problem) throw damage(`corrupt stream footer: ${problem}`, end);
  const blocks = records.map(({ unpaddedSize, dataSize }) => {
    const memberSize = padded(unpaddedSize);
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
function* readRecords(start: number, end: number): Walk<IndexRecord[]> {
  const records: IndexRecord[] = [];
  const fieldsEnd = end - CRC_SIZE;
  let [position, count, crc, room] = [start, -1, 0, start - StreamHeader.Size];
  while (records.length !== count) {
    const bytes = (yield [position, Math.min(position + STEP_SIZE, end), end]).subarray(0, fieldsEnd - position);
    const fields = new FieldReader(bytes, 0);
    if (count < 0 && fields.take(1)[0] !== 0) throw damage('corrupt index: it does not open with a zero', start);
    if (count < 0) count = fields.integer();
    const last = position + bytes.length === fieldsEnd ? Infinity : bytes.length - 2 * MAX_INTEGER_SIZE;
    while (!fields.problem && records.length < count && fields.position <= last) {
      const record = { unpaddedSize: fields.integer(), dataSize: fields.integer() };
      room -= padded(record.unpaddedSize);
      if (record.unpaddedSize < MIN_UNPADDED_SIZE || room < 0) fields.problem ||= 'its blocks do not fit the file';
      records.push(record);
    }
    if (fields.problem) throw damage(`corrupt index: ${fields.problem}`, end);
    crc = crc32Of(bytes.subarray(0, fields.position), crc);
    position += fields.position;
  }
  if (fieldsEnd - position !== paddingSize(position - start))
    throw damage("corrupt index: its size is not the footer's", end);
  const ending = yield [position, end];
  const padding = ending.subarray(0, -CRC_SIZE);
  if (!isZero(padding)) throw damage('corrupt index: nonzero padding', end);
  if (crc32Of(padding, crc) !== readUint32(ending, padding.length)) throw damage('corrupt index: CRC mismatch', end);
  return records;
}
