import { setUint64 } from '../codec/uint64.js';

/** The layout of a member's trailer: the data's CRC-32, the data size and the member size, all little-endian. */
export const enum Trailer {
  DataSizeIndex = 4,
  MemberSizeIndex = 12,
  Size = 20,
  /** The size of a version 0 trailer, which has no member size. */
  LegacySize = MemberSizeIndex,
}

/** The size of an empty member, which holds a header, an end marker and a trailer. */
export const MIN_MEMBER_SIZE = 36;
/**
 * An upper bound on LZMA's compression ratio. The cheapest symbol per byte is a rep match of 273 bytes. It takes 14
 * binary decisions, and each costs about 0.022 bits even at the highest probability.
 */
const MAX_RATIO = 7100;

/** `sizeFromTrailers` gives up after this many members, so that it does not block for long. */
const MAX_SUMMED_MEMBERS = 10_000;

/** The fields of a trailer. */
export interface TrailerFields {
  readonly crc: number;
  readonly dataSize: number;
  readonly memberSize: number;
}

/** Returns the bytes of a trailer with these fields. */
export function createTrailer({ crc, dataSize, memberSize }: TrailerFields): Uint8Array {
  const view = new DataView(new ArrayBuffer(Trailer.Size));
  view.setUint32(0, crc, true);
  setUint64(view, Trailer.DataSizeIndex, dataSize);
  setUint64(view, Trailer.MemberSizeIndex, memberSize);
  return new Uint8Array(view.buffer);
}

/**
 * Returns the little-endian number in the `size` bytes at `bytes[start]`. A value over 2^53 is rounded, but still
 * cannot equal any real size.
 */
export function readLittleEndian(bytes: Uint8Array, start: number, size: number): number {
  let value = 0;
  for (let index = start + size - 1; index >= start; index--) value = value * 256 + bytes[index];
  return value;
}

/** Returns the fields of the trailer that ends just before `bytes[end]`. */
export function readTrailer(bytes: Uint8Array, end: number): TrailerFields {
  const start = end - Trailer.Size;
  return {
    crc: readLittleEndian(bytes, start, 4),
    dataSize: readLittleEndian(bytes, start + Trailer.DataSizeIndex, 8),
    memberSize: readLittleEndian(bytes, start + Trailer.MemberSizeIndex, 8),
  };
}

/** Returns whether a valid member that ends at file position `end` could have this trailer. */
export function isPossibleTrailer({ crc, dataSize, memberSize }: TrailerFields, end: number): boolean {
  const fitsFile = memberSize >= MIN_MEMBER_SIZE && memberSize <= end;
  // The CRC of no data is 0.
  const isCrcPossible = dataSize > 0 || crc === 0;
  return fitsFile && isCrcPossible && dataSize <= memberSize * MAX_RATIO;
}

/**
 * Returns whether a trailer that passes `isPossibleTrailer` looks more like other data, such as a table of numbers. It
 * may still be genuine: a CRC can be 0, and frequent flushes can make a member larger than nine bits per byte of data.
 */
export function isDoubtfulTrailer({ crc, dataSize, memberSize }: TrailerFields): boolean {
  return (crc === 0 && dataSize > 0) || memberSize > (9 * dataSize + 7) / 8 + MIN_MEMBER_SIZE;
}

/**
 * Compares a trailer of either version with what was decoded. Returns a message that lists the mismatches, or an empty
 * string if there are none.
 */
export function checkTrailer(trailer: Uint8Array, actual: TrailerFields): string {
  const mismatches: string[] = [];
  const compare = (name: string, start: number, size: number, computed: number, format: (value: number) => string) => {
    const stored = readLittleEndian(trailer, start, size);
    if (stored !== computed)
      mismatches.push(`${name} mismatch: stored ${format(stored)}, computed ${format(computed)}`);
  };
  compare('CRC', 0, 4, actual.crc, (crc) => crc.toString(16).toUpperCase().padStart(8, '0'));
  compare('data size', Trailer.DataSizeIndex, 8, actual.dataSize, String);
  if (trailer.length === Trailer.Size) compare('member size', Trailer.MemberSizeIndex, 8, actual.memberSize, String);
  return mismatches.join('; ');
}

/**
 * Returns the uncompressed size of a file according to its trailers alone. Returns undefined if they do not lead back
 * to the start of the file, as when there is trailing data, or if there are too many members.
 */
export function sizeFromTrailers(file: Uint8Array): number | undefined {
  let [end, dataSize] = [file.length, 0];
  for (let count = 0; end >= MIN_MEMBER_SIZE && count < MAX_SUMMED_MEMBERS; count++) {
    const trailer = readTrailer(file, end);
    if (!isPossibleTrailer(trailer, end)) return;
    dataSize += trailer.dataSize;
    end -= trailer.memberSize;
  }
  return end === 0 ? dataSize : undefined;
}
