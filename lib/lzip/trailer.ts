import { setUint64 } from '../codec/uint64.js';

/** A member's trailer is the data's CRC, the data's size and the member's size, all little-endian. */
export const enum Trailer {
  DataSizeIndex = 4,
  MemberSizeIndex = 12,
  Size = 20,
  /** Version 0 has no member size. */
  LegacySize = MemberSizeIndex,
}

/** An empty member: a header, a marker and a trailer. */
export const MIN_MEMBER_SIZE = 36;
/** No LZMA stream expands further: a longest rep costs at least 14 bits at the best odds. */
const MAX_RATIO = 7100;

/** To go through more would be a long step. */
const MAX_SUMMED_MEMBERS = 10_000;

/** What a trailer says about its member. */
export interface MemberSummary {
  readonly crc: number;
  readonly dataSize: number;
  readonly memberSize: number;
}

/** The trailer for a member. */
export function createTrailer({ crc, dataSize, memberSize }: MemberSummary): Uint8Array {
  const view = new DataView(new ArrayBuffer(Trailer.Size));
  view.setUint32(0, crc, true);
  setUint64(view, Trailer.DataSizeIndex, dataSize);
  setUint64(view, Trailer.MemberSizeIndex, memberSize);
  return new Uint8Array(view.buffer);
}

/** Reads a little-endian number. One over 2^53 is rounded, and still equals no true size. */
export function readNumber(bytes: Uint8Array, start: number, size: number): number {
  let value = 0;
  for (let index = start + size - 1; index >= start; index--) value = value * 256 + bytes[index];
  return value;
}

/** What the trailer that ends at `bytes[end]` says. */
export function readTrailer(bytes: Uint8Array, end: number): MemberSummary {
  const start = end - Trailer.Size;
  return {
    crc: readNumber(bytes, start, 4),
    dataSize: readNumber(bytes, start + Trailer.DataSizeIndex, 8),
    memberSize: readNumber(bytes, start + Trailer.MemberSizeIndex, 8),
  };
}

/** Whether any member could have this trailer, if it ends `end` bytes into its file. */
export function isPossible({ crc, dataSize, memberSize }: MemberSummary, end: number): boolean {
  return (
    memberSize >= MIN_MEMBER_SIZE &&
    memberSize <= end &&
    dataSize <= memberSize * MAX_RATIO &&
    (dataSize > 0 || crc === 0)
  );
}

/**
 * Whether a possible trailer is more like other data, such as a table of numbers. It may still be true:
 * a CRC can be 0, and many flushes make a member larger than nine bits for each byte of its data.
 */
export function isDoubtful({ crc, dataSize, memberSize }: MemberSummary): boolean {
  return (crc === 0 && dataSize > 0) || memberSize > (9 * dataSize + 7) / 8 + MIN_MEMBER_SIZE;
}

/** Says in words how a trailer, of either version, differs from what was decoded. Empty if it agrees. */
export function checkTrailer(trailer: Uint8Array, actual: MemberSummary): string {
  const mismatches: string[] = [];
  const compare = (name: string, start: number, size: number, computed: number, show: (value: number) => string) => {
    const stored = readNumber(trailer, start, size);
    if (stored !== computed) mismatches.push(`${name} mismatch: stored ${show(stored)}, computed ${show(computed)}`);
  };
  compare('CRC', 0, 4, actual.crc, (crc) => crc.toString(16).toUpperCase().padStart(8, '0'));
  compare('data size', Trailer.DataSizeIndex, 8, actual.dataSize, String);
  if (trailer.length === Trailer.Size) compare('member size', Trailer.MemberSizeIndex, 8, actual.memberSize, String);
  return mismatches.join('; ');
}

/** The data size of a file that has no trailing data, by its trailers alone. */
export function sizeFromTrailers(file: Uint8Array): number | undefined {
  let [end, dataSize] = [file.length, 0];
  for (let count = 0; end >= MIN_MEMBER_SIZE && count < MAX_SUMMED_MEMBERS; count++) {
    const trailer = readTrailer(file, end);
    if (!isPossible(trailer, end)) return;
    dataSize += trailer.dataSize;
    end -= trailer.memberSize;
  }
  return end === 0 ? dataSize : undefined;
}
