// A stream's header and footer, and what may stand between streams.
import { Errno } from '../polling/errno.js';
import { type Failure, foreignInput } from '../polling/failure.js';
import { type CheckKind, CHECKS } from './check-kinds.js';
import { crc32Of, crcBytes, bytesMatch, isZero, readUint32, uint32Bytes } from './fields.js';

/** The magic, two bytes of flags, and their CRC-32. */
export const enum StreamHeader {
  FlagsIndex = 6,
  CrcIndex = 8,
  Size = 12,
}

/** The CRC-32 of the next two fields, the index's size, the header's flags, and a magic. */
export const enum StreamFooter {
  IndexSizeIndex = 4,
  FlagsIndex = 8,
  MagicIndex = 10,
  Size = 12,
}

const HEADER_MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00];
const FOOTER_MAGIC = [0x59, 0x5a];

/** Whether the six bytes of xz's magic stand at `bytes[index]`. */
export function isXzAt(bytes: Uint8Array, index: number): boolean {
  return bytesMatch(bytes, HEADER_MAGIC, index);
}

export function createStreamHeader(check: CheckKind): Uint8Array {
  const flags = [0, check.id];
  return Uint8Array.from([...HEADER_MAGIC, ...flags, ...crcBytes(flags)]);
}

export function createStreamFooter(check: CheckKind, indexSize: number): Uint8Array {
  const fields = [...uint32Bytes(indexSize / 4 - 1), 0, check.id];
  return Uint8Array.from([...crcBytes(fields), ...fields, ...FOOTER_MAGIC]);
}

/**
 * Judges the bytes where a stream is due, after any whole words of padding, and gives null if they begin
 * as the magic does. This is the one rule that tells trailing data from damage: what is nearly padding or
 * nearly a magic is damage, since passing over it could lose a stream.
 */
export function checkMagic(bytes: Uint8Array, isFirst: boolean): Failure | null {
  const rightBytes = HEADER_MAGIC.filter((byte, index) => bytes[index] === byte).length;
  if (rightBytes === Math.min(bytes.length, HEADER_MAGIC.length)) return null;
  if (isFirst) return foreignInput('not xz data: bad magic number', bytes);
  if (bytes[0] === 0 || (bytes.length >= 4 && isZero(bytes.subarray(1, 4)))) {
    return { errno: Errno.DataError, cause: 'corrupt stream padding: it must be zeros, in a multiple of 4 bytes' };
  }
  return rightBytes >= HEADER_MAGIC.length / 2
    ? { errno: Errno.DataError, cause: 'corrupt stream header, or trailing data that looks like one' }
    : { errno: Errno.HeaderError, cause: 'trailing data after the last stream' };
}

/** The check that a header with a good magic names, or what is wrong with it. */
export function parseStreamHeader(bytes: Uint8Array): CheckKind | string {
  const flags = bytes.subarray(StreamHeader.FlagsIndex, StreamHeader.CrcIndex);
  if (crc32Of(flags) !== readUint32(bytes, StreamHeader.CrcIndex)) return 'corrupt stream header: CRC mismatch';
  if (flags[0] !== 0 || flags[1] > 0x0f) return 'reserved stream flags are not supported';
  return Object.values(CHECKS).find(({ id }) => id === flags[1]) ?? `check type ${flags[1]} is not supported`;
}

/** The size of the index before a footer at `bytes[start]`, or 0 if no sound footer stands there. */
export function indexSizeBefore(bytes: Uint8Array, start: number): number {
  if (!bytesMatch(bytes, FOOTER_MAGIC, start + StreamFooter.MagicIndex)) return 0;
  const fields = bytes.subarray(start + StreamFooter.IndexSizeIndex, start + StreamFooter.MagicIndex);
  return crc32Of(fields) === readUint32(bytes, start) ? 4 * (readUint32(fields, 0) + 1) : 0;
}

/** What is wrong with a footer, if anything. */
export function checkStreamFooter(bytes: Uint8Array, check: CheckKind, indexSize: number): string | undefined {
  if (!bytesMatch(bytes, FOOTER_MAGIC, StreamFooter.MagicIndex)) return 'bad magic number';
  const fields = bytes.subarray(StreamFooter.IndexSizeIndex, StreamFooter.MagicIndex);
  if (crc32Of(fields) !== readUint32(bytes, 0)) return 'CRC mismatch';
  const storedSize = 4 * (readUint32(bytes, StreamFooter.IndexSizeIndex) + 1);
  if (storedSize !== indexSize) return `it gives the index ${storedSize} bytes, not ${indexSize}`;
  if (!bytesMatch(bytes, [0, check.id], StreamFooter.FlagsIndex)) return "its flags differ from the header's";
}
