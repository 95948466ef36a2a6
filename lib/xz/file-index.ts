// An .xz file's blocks, from its streams' indexes, last stream first.
import { Errno } from '../polling/errno.js';
import { errorAt, LzipError, errorFromFailure } from '../polling/lzip-error.js';
import {
  isAllowedTrailing,
  streamInTrailingData,
  type Trailing,
  TrailingSearch,
  withLooseRemedy,
} from '../pumps/trailing.js';
import type { IoTask } from '../ranges/io-task.js';
import { blockHeaderSize } from './block-header.js';
import { CHECKS } from './check-kinds.js';
import { xzDecoderFormat } from './decoder.js';
import { readUint32 } from './fields.js';
import { checkMagic, indexSizeBefore, StreamFooter, StreamHeader } from './stream-header-footer.js';
import { dataErrorAt, INDEX_READ_SIZE, streamBefore, type XzBlock } from './stream-index.js';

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

/** Every part of a stream is a multiple of this. */
const WORD_SIZE = 4;
const MIN_STREAM_SIZE = StreamHeader.Size + 8 + StreamFooter.Size;
/** Each false footer can cost a long read of its index, so the search gives up after this many. */
const MAX_FALSE_FOOTERS = 16;

/** Throws a LzipError where the parts do not fit together. */
export function* indexBlocks(size: number, trailing: Trailing): IoTask<XzIndex> {
  const first = yield [0, StreamHeader.Size];
  const foreign = checkMagic(first, true);
  if (foreign) throw errorFromFailure({ ...foreign, position: 0 });
  const { streams, end: lastEnd, gapError } = yield* findStreams(size, first);
  const streamsSize = yield* passTrailing(lastEnd, size, trailing, gapError);

  const members = streams.flat();
  let dataSize = 0;
  for (const member of members) {
    if (member.dataSize === 0) yield* checkEmpty(member);
    member.dataOffset = dataSize;
    dataSize += member.dataSize;
  }
  if (!Number.isSafeInteger(dataSize)) throw dataErrorAt('corrupt index: it claims over 2^53 bytes of data', lastEnd);
  return { members, dataSize, streamCount: streams.length, streamsSize, trailingSize: size - streamsSize };
}

/** The streams that follow each other from the file's start, with only padding between them. */
interface Streams {
  /** Each one's blocks, in the file's order. */
  readonly streams: XzBlock[][];
  /** Where the last one's footer ends. */
  readonly end: number;
  /** Why a later footer does not lead back to these streams, if the file has one. */
  readonly gapError: LzipError | undefined;
}

/**
 * Follows the streams back from the last footer. Where they do not lead to the file's start, a decoder would never
 * reach them, so they count as trailing data, and the search goes on before them. `first` is the file's first header.
 */
function* findStreams(size: number, first: Uint8Array): IoTask<Streams> {
  let gapError: LzipError | undefined;
  for (let limit = size, falseFooters = 0; falseFooters < MAX_FALSE_FOOTERS;) {
    const end = yield* findLastFooter(limit);
    if (end === 0) break;
    const streams: XzBlock[][] = [];
    let position = end;
    try {
      while (position > 0) {
        const [start, blocks] = yield* streamBefore(position, first);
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
 * Throws unless a block for which the index claims no data is too short to hold any. No range would decode such a
 * block, so nothing else would show that the claim is false.
 */
function* checkEmpty({ memberOffset, unpaddedSize, check }: XzBlock): IoTask<void> {
  const [firstByte] = yield [memberOffset, memberOffset + 1];
  // All that follows the header of an empty block is the byte that ends the chunks, and the check.
  if (unpaddedSize === blockHeaderSize(firstByte) + 1 + CHECKS[check].size) return;
  throw dataErrorAt('corrupt index: it claims 0 bytes for a block that holds data', memberOffset);
}

/** Where the last sound footer within the first `size` bytes ends, or 0 if there is none. */
function* findLastFooter(size: number): IoTask<number> {
  // Most files end with one, so the first step holds no more.
  for (
    let end = size - (size % WORD_SIZE), step: number = StreamFooter.Size;
    end >= MIN_STREAM_SIZE;
    step = INDEX_READ_SIZE
  ) {
    const origin = Math.max(end - step, 0);
    const bytes = yield [origin, end];
    for (; end - StreamFooter.Size >= origin; end -= WORD_SIZE) {
      if (indexSizeBefore(bytes, end - StreamFooter.Size - origin) > 0) return end;
    }
  }
  return 0;
}

/** Judges what follows the last stream, by the decoder's rules. Gives where its padding ends. */
function* passTrailing(start: number, size: number, trailing: Trailing, gapError?: LzipError): IoTask<number> {
  let end = start;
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
    throw errorFromFailure({ ...withLooseRemedy(failure, 0), position: end });
  const search = new TrailingSearch(xzDecoderFormat.start);
  for (let position = end; trailing !== 'loose' && position < size; position += INDEX_READ_SIZE) {
    const found = search.search(yield [position, position + INDEX_READ_SIZE, size]);
    if (found >= 0) throw streamInTrailingData('xz', end + found);
  }
  return end;
}

/** The file opens with a header, so the zeros end somewhere. */
function* skipPaddingBack(start: number): IoTask<number> {
  for (let end = start, step: number = StreamFooter.Size; end > 0; step = INDEX_READ_SIZE) {
    const origin = Math.max(end - step, 0);
    const bytes = yield [origin, end];
    for (; end > origin; end -= WORD_SIZE) if (readUint32(bytes, end - origin - WORD_SIZE) !== 0) return end;
  }
  return 0;
}
