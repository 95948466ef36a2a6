// The header and footer of an .xz stream, and the rules for what may come between and after streams.
import { Errno } from '../polling/errno.js';
import { type Failure, foreignInput } from '../polling/failure.js';
import { type CheckKind, CHECKS } from './check-kinds.js';
import { crc32Of, encodeCrc32Of, endsWithCrc, bytesMatch, isZero, readUint32, encodeUint32 } from './fields.js';

/** The stream header's layout: the magic bytes, two bytes of stream flags, and the CRC-32 of the flags. */
export const enum StreamHeader {
  FlagsIndex = 6,
  CrcIndex = 8,
  Size = 12,
}

/**
 * The stream footer's layout: a CRC-32 of the next two fields, the size of the index in 4-byte words less one, the same
 * stream flags as in the header, and the magic bytes.
 */
export const enum StreamFooter {
  IndexSizeIndex = 4,
  FlagsIndex = 8,
  MagicIndex = 10,
  Size = 12,
}

const HEADER_MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00];
const FOOTER_MAGIC = [0x59, 0x5a];

/** Returns whether the six magic bytes of a stream header start at `bytes[index]`. */
export function isXzAt(bytes: Uint8Array, index: number): boolean {
  return bytesMatch(bytes, HEADER_MAGIC, index);
}

export function createStreamHeader(check: CheckKind): Uint8Array {
  const flags = [0, check.id];
  return Uint8Array.from([...HEADER_MAGIC, ...flags, ...encodeCrc32Of(flags)]);
}

export function createStreamFooter(check: CheckKind, indexSize: number): Uint8Array {
  const fields = [...encodeUint32(indexSize / 4 - 1), 0, check.id];
  return Uint8Array.from([...encodeCrc32Of(fields), ...fields, ...FOOTER_MAGIC]);
}

/**
 * Checks the bytes where a stream header is expected, after any whole words of padding. Returns null if they match the
 * magic bytes as far as they go, or else the failure. `isFirst` means that no stream precedes them.
 *
 * This is the only rule that separates trailing data (`Errno.HeaderError`) from corruption (`Errno.DataError`). Bytes
 * that are nearly padding or nearly the magic count as corruption, because ignoring them could lose a stream.
 */
export function checkMagic(bytes: Uint8Array, isFirst: boolean): Failure | null {
  const matchCount = HEADER_MAGIC.filter((byte, index) => bytes[index] === byte).length;
  if (matchCount === Math.min(bytes.length, HEADER_MAGIC.length)) return null;
  if (isFirst) return foreignInput('not xz data: bad magic number', bytes);
  const isNearlyPadding = bytes[0] === 0 || (bytes.length >= 4 && isZero(bytes.subarray(1, 4)));
  if (isNearlyPadding)
    return { errno: Errno.DataError, cause: 'corrupt stream padding: it must be zeros, in a multiple of 4 bytes' };
  return matchCount >= HEADER_MAGIC.length / 2
    ? { errno: Errno.DataError, cause: 'corrupt stream header, or trailing data that looks like one' }
    : { errno: Errno.HeaderError, cause: 'trailing data after the last stream' };
}

/** Parses a stream header whose magic bytes are valid. Returns its type of check, or an error message. */
export function parseStreamHeader(bytes: Uint8Array): CheckKind | string {
  const flags = bytes.subarray(StreamHeader.FlagsIndex, StreamHeader.CrcIndex);
  if (!endsWithCrc(bytes.subarray(StreamHeader.FlagsIndex, StreamHeader.Size)))
    return 'corrupt stream header: CRC mismatch';
  if (flags[0] !== 0 || flags[1] > 0x0f) return 'reserved stream flags are not supported';
  return Object.values(CHECKS).find(({ id }) => id === flags[1]) ?? `check type ${flags[1]} is not supported`;
}

/** Returns the index size stored in the footer at `bytes[start]`, or 0 if there is no valid footer there. */
export function indexSizeBefore(bytes: Uint8Array, start: number): number {
  if (!bytesMatch(bytes, FOOTER_MAGIC, start + StreamFooter.MagicIndex)) return 0;
  const fields = bytes.subarray(start + StreamFooter.IndexSizeIndex, start + StreamFooter.MagicIndex);
  return crc32Of(fields) === readUint32(bytes, start) ? 4 * (readUint32(fields, 0) + 1) : 0;
}

/** Returns an error message if a footer is corrupt or disagrees with its stream's check type or index size. */
export function checkStreamFooter(bytes: Uint8Array, check: CheckKind, indexSize: number): string | undefined {
  if (!bytesMatch(bytes, FOOTER_MAGIC, StreamFooter.MagicIndex)) return 'bad magic number';
  const storedSize = indexSizeBefore(bytes, 0);
  if (storedSize === 0) return 'CRC mismatch';
  if (storedSize !== indexSize) return `it gives the index ${storedSize} bytes, not ${indexSize}`;
  if (!bytesMatch(bytes, [0, check.id], StreamFooter.FlagsIndex)) return "its flags differ from the header's";
}
