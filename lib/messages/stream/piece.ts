// A message travels as one or more pieces, each of which is a header and a payload. The header holds a tag, the size of
// the data and, in a message's last piece, perhaps the message's CRC-32. The format is specified in
// docs/message-formats.md, and must never change.
import type { ByteQueue } from '../../codec/byte-queue.js';
import { Frame, lengthSize, NoLength, readLength, writeLength } from '../compact-frame.js';

/** The limits on a piece. */
export const enum PieceLimit {
  /** Most data bytes in a piece. Every piece but a message's last has exactly this many. */
  DataSize = 1 << 14,
  /** Most payload bytes for each data byte. No sequence of LZMA symbols comes to this many. */
  Expansion = 16,
  /** Most bytes in the tag, and in the size. */
  VarintSize = 3,
  HeaderSize = 2 * VarintSize + Frame.ChecksumSize,
}

/** The first number of a header. 0 is never valid, so that a run of zeros is not taken for data or for a clean end. */
const enum PieceTag {
  EndMark = 1,
  Stored = 2,
  /** A compressed piece has this tag plus the size of its payload. */
  Compressed = 3,
}

/** The size field of a full piece that is not its message's last. */
const SIZE_OF_CONTINUED = PieceLimit.DataSize + 1;

/** The bytes that end a stream: the tag, and "end". */
export const END_MARK = [PieceTag.EndMark, 0x65, 0x6e, 0x64];

/** What a piece holds. */
export interface Piece {
  readonly dataSize: number;
  /** Whether the payload is the data itself. An empty piece is always stored. */
  readonly isStored: boolean;
  readonly isLast: boolean;
}

/** A header that has been parsed. */
export interface PieceHeader extends Piece {
  readonly headerSize: number;
  readonly payloadSize: number;
  /** The message's CRC-32 as an int32, or 0 if the header has none. */
  readonly crc: number;
}

/** The results of `parsePieceHeader` that are not a header. */
export const enum NoPiece {
  NeedsInput = NoLength.NeedsInput,
  Corrupt = NoLength.Corrupt,
  EndMark = -3,
}

/** Appends a piece to `output`. Its payload is the first `payloadSize` bytes of `source`, which are consumed. */
export function writePiece(
  output: ByteQueue,
  { dataSize, isStored, isLast }: Piece,
  crc: number | null,
  source: ByteQueue,
  payloadSize: number,
): void {
  output.reserve(PieceLimit.HeaderSize + payloadSize);
  output.end = writeLength(output.bytes, output.end, isStored ? PieceTag.Stored : PieceTag.Compressed + payloadSize);
  output.end = writeLength(output.bytes, output.end, isLast ? dataSize : SIZE_OF_CONTINUED);
  if (isLast && crc !== null) {
    for (let index = 0; index < Frame.ChecksumSize; index++) output.bytes[output.end++] = crc >> (8 * index);
  }
  output.append(source.bytes, source.start, payloadSize);
  source.start += payloadSize;
}

/** Parses the header or end mark at the start of `input`, without consuming it. */
export function parsePieceHeader(input: ByteQueue, hasChecksum: boolean): PieceHeader | NoPiece {
  const { bytes, start, end } = input;
  const tag = readLength(bytes, start, end, PieceLimit.VarintSize);
  if (tag < 0) return tag;
  if (tag === PieceTag.EndMark) {
    if (input.peek(END_MARK.length).some((byte, index) => byte !== END_MARK[index])) return NoPiece.Corrupt;
    return input.length < END_MARK.length ? NoPiece.NeedsInput : NoPiece.EndMark;
  }
  if (tag < PieceTag.Stored) return NoPiece.Corrupt;
  const size = readLength(bytes, start + lengthSize(tag), end, PieceLimit.VarintSize);
  if (size < 0) return size;

  const isStored = tag === PieceTag.Stored;
  const isLast = size !== SIZE_OF_CONTINUED;
  const dataSize = isLast ? size : PieceLimit.DataSize;
  const payloadSize = isStored ? dataSize : tag - PieceTag.Compressed;
  const isTooLarge = dataSize > PieceLimit.DataSize || payloadSize > PieceLimit.Expansion * dataSize;
  const isEmptyRun = !isStored && dataSize === 0;
  if (isTooLarge || isEmptyRun) return NoPiece.Corrupt;

  const crcStart = start + lengthSize(tag) + lengthSize(size);
  const headerEnd = crcStart + (isLast && hasChecksum ? Frame.ChecksumSize : 0);
  if (headerEnd > end) return NoPiece.NeedsInput;
  let crc = 0;
  for (let index = headerEnd - 1; index >= crcStart; index--) crc = (crc << 8) | bytes[index];
  return { dataSize, isStored, isLast, headerSize: headerEnd - start, payloadSize, crc };
}
