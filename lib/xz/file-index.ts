// Lists the blocks of an .xz file without decoding them, by reading its streams' indexes from last to first.
import { Errno } from '../polling/errno.js';
import { errorAt, LzipError, errorFromFailure } from '../polling/lzip-error.js';
import {
  isAllowedTrailing,
  streamInTrailingDataError,
  type Trailing,
  TrailingSearch,
  suggestLoose,
} from '../pumps/trailing.js';
import type { IoTask } from '../ranges/io-task.js';
import { blockHeaderSize } from './block-header.js';
import { CHECKS } from './check-kinds.js';
import { xzDecoderFormat } from './decoder.js';
import { readUint32, WORD_SIZE } from './fields.js';
import { checkMagic, indexSizeBefore, StreamFooter, StreamHeader } from './stream-header-footer.js';
import { dataErrorAt, INDEX_READ_SIZE, readStreamBefore, type XzBlock } from './stream-index.js';

/** The combined contents of the indexes of a file's streams. The blocks themselves may still be corrupt. */
export interface XzIndex {
  /** The blocks, in the file's order. A file with no data may have none. */
  members: XzBlock[];
  /** The uncompressed size of all blocks. */
  dataSize: number;
  /** The number of streams in the file. */
  streamCount: number;
  /** The size in bytes of all the streams, including stream padding. */
  streamsSize: number;
  /** The size of the trailing data that follows the streams and their padding. */
  trailingSize: number;
}

/** The size of a stream with no blocks, whose index takes 8 bytes. */
const MIN_STREAM_SIZE = StreamHeader.Size + 8 + StreamFooter.Size;
/**
 * A false footer looks valid but ends no valid stream. Each can cost a long read of its supposed index, so the search
 * gives up after this many.
 */
const MAX_FALSE_FOOTERS = 16;

/** Reads the index of a file of `size` bytes. Throws a LzipError if the file's structure is inconsistent. */
export function* readFileIndex(size: number, trailing: Trailing): IoTask<XzIndex> {
  const firstHeader = yield [0, StreamHeader.Size];
  const magicFailure = checkMagic(firstHeader, true);
  if (magicFailure) throw errorFromFailure({ ...magicFailure, position: 0 });
  const { streams, end: lastEnd, gapError } = yield* findStreams(size, firstHeader);
  const streamsSize = yield* checkTrailingData(lastEnd, size, trailing, gapError);

  const members = streams.flat();
  let dataSize = 0;
  for (const member of members) {
    if (member.dataSize === 0) yield* checkEmptyBlock(member);
    member.dataOffset = dataSize;
    dataSize += member.dataSize;
  }
  if (!Number.isSafeInteger(dataSize)) throw dataErrorAt('corrupt index: it claims over 2^53 bytes of data', lastEnd);
  return { members, dataSize, streamCount: streams.length, streamsSize, trailingSize: size - streamsSize };
}

/** The streams that follow each other from the file's start, with only padding between them. */
interface FoundStreams {
  /** The blocks of each stream, in the file's order. */
  readonly streams: XzBlock[][];
  /** The position at which the last stream's footer ends. */
  readonly end: number;
  /** If the file has a later footer, the error that explains why it does not lead back to these streams. */
  readonly gapError: LzipError | undefined;
}

/**
 * Finds the streams by following them back from the last footer. If they do not lead to the start of the file, a
 * decoder would never reach them, so they count as trailing data and the search continues before them. `firstHeader` is
 * the stream header at the start of the file.
 */
function* findStreams(size: number, firstHeader: Uint8Array): IoTask<FoundStreams> {
  let gapError: LzipError | undefined;
  for (let limit = size, falseFooters = 0; falseFooters < MAX_FALSE_FOOTERS;) {
    const end = yield* findLastFooter(limit);
    if (end === 0) break;
    const streams: XzBlock[][] = [];
    let position = end;
    try {
      while (position > 0) {
        const [start, blocks] = yield* readStreamBefore(position, firstHeader);
        streams.push(blocks);
        position = yield* skipPaddingBack(start);
      }
      return { streams: streams.reverse(), end, gapError };
    } catch (error) {
      if (!(error instanceof LzipError)) throw error;
      gapError ??= error;
      if (streams.length === 0) falseFooters++;
      limit = position - WORD_SIZE;
    }
  }
  throw gapError ?? errorAt('the file has no stream footer, so it is cut off or damaged', Errno.UnexpectedEof, size);
}

/**
 * Checks a block that the index lists as empty, and throws if it is not the size of an empty block. No range would ever
 * decode this block, so nothing else would reveal that the index is wrong.
 */
function* checkEmptyBlock({ memberOffset, unpaddedSize, check }: XzBlock): IoTask<void> {
  const [firstByte] = yield [memberOffset, memberOffset + 1];
  // After its header, an empty block has only the LZMA2 end byte and the check.
  if (unpaddedSize === blockHeaderSize(firstByte) + 1 + CHECKS[check].size) return;
  throw dataErrorAt('corrupt index: it claims 0 bytes for a block that holds data', memberOffset);
}

/** Returns the end position of the last valid footer in the first `size` bytes, or 0 if there is none. */
function* findLastFooter(size: number): IoTask<number> {
  // Most files end with a footer, so the first read is only that long.
  let end = size - (size % WORD_SIZE);
  for (let readSize: number = StreamFooter.Size; end >= MIN_STREAM_SIZE; readSize = INDEX_READ_SIZE) {
    const readStart = Math.max(end - readSize, 0);
    const bytes = yield [readStart, end];
    for (; end - StreamFooter.Size >= readStart; end -= WORD_SIZE) {
      if (indexSizeBefore(bytes, end - StreamFooter.Size - readStart) > 0) return end;
    }
  }
  return 0;
}

/**
 * Checks what follows the last stream, which ends at `start`, by the same rules as the decoder. Returns the position at
 * which the stream padding ends, and throws if `trailing` does not allow the rest.
 */
function* checkTrailingData(start: number, size: number, trailing: Trailing, gapError?: LzipError): IoTask<number> {
  let end = start;
  // Skip whole words of zeros, for as long as each read is full and holds nothing else.
  for (let zeros = INDEX_READ_SIZE; zeros === INDEX_READ_SIZE && end < size; end += zeros - (zeros % WORD_SIZE)) {
    const bytes = yield [end, end + INDEX_READ_SIZE];
    zeros = bytes.findIndex((byte) => byte !== 0);
    if (zeros < 0) zeros = bytes.length;
  }
  if (end === size) return end;
  const failure = checkMagic(yield [end, end + StreamHeader.Size], false);
  if (!failure)
    throw gapError ?? errorAt('the last stream has no footer, so it is cut off or damaged', Errno.UnexpectedEof, size);
  if (!isAllowedTrailing(trailing, failure.errno, 0))
    throw errorFromFailure({ ...suggestLoose(failure, 0), position: end });
  const search = new TrailingSearch(xzDecoderFormat.start);
  for (let position = end; trailing !== 'loose' && position < size; position += INDEX_READ_SIZE) {
    const found = search.search(yield [position, position + INDEX_READ_SIZE, size]);
    if (found >= 0) throw streamInTrailingDataError('xz', end + found);
  }
  return end;
}

/**
 * Returns the position at which the stream padding before `start` begins, which is `start` if there is none. The file
 * begins with a stream header, so the zeros cannot extend to its first byte.
 */
function* skipPaddingBack(start: number): IoTask<number> {
  for (let end = start, readSize: number = StreamFooter.Size; end > 0; readSize = INDEX_READ_SIZE) {
    const readStart = Math.max(end - readSize, 0);
    const bytes = yield [readStart, end];
    for (; end > readStart; end -= WORD_SIZE) if (readUint32(bytes, end - readStart - WORD_SIZE) !== 0) return end;
  }
  return 0;
}
