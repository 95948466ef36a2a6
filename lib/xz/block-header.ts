import type { FilterSetting } from '../filters/catalog.js';
import { CRC_SIZE, encodeCrc32Of, encodeVarint, endsWithCrc, FieldReader, isZero, paddingSize } from './fields.js';
import { describeFilter, encodeFilterFlags, LZMA2_CODE, parseFilter } from './filter-flags.js';

/** The block flags, which are the header's second byte. */
const enum BlockFlag {
  /** The mask for the number of filters that precede the last one. */
  FilterCount = 0x03,
  Reserved = 0x3c,
  CodedSize = 0x40,
  DataSize = 0x80,
}

/** The largest dictionary size code, which means 4 GiB less one byte. */
const MAX_DICTIONARY_CODE = 40;

/** The contents of a block header. */
export interface BlockHeader {
  /** The size of the header itself. */
  readonly size: number;
  /** The compressed size, which covers the LZMA2 chunks, or Infinity if the header omits it. */
  readonly compressedSize: number;
  /** The uncompressed size, or Infinity if the header omits it. */
  readonly dataSize: number;
  readonly dictionarySize: number;
  /** The filters other than LZMA2, in the order in which they were applied. */
  readonly filters: readonly FilterSetting[];
}

/** Returns the dictionary size for an LZMA2 size code. Codes from 0 mean 4 KiB, 6 KiB, 8 KiB, 12 KiB and so on. */
function decodeDictionarySize(code: number): number {
  return Math.min((2 + (code & 1)) * 2 ** (11 + (code >> 1)), 2 ** 32 - 1);
}

/** Returns the code of the smallest dictionary that has at least `size` bytes. */
function encodeDictionarySize(size: number): number {
  let code = 0;
  while (decodeDictionarySize(code) < size) code++;
  return code;
}

/** Returns the size of a block header from its first byte. That byte is never 0, since a 0 begins the index instead. */
export function blockHeaderSize(firstByte: number): number {
  return 4 * (firstByte + 1);
}

/** Returns a block header, which holds either both of the block's sizes or neither. */
export function createBlockHeader(
  dictionarySize: number,
  filters: readonly FilterSetting[],
  sizes?: { compressedSize: number; dataSize: number },
): Uint8Array {
  const fields = [
    filters.length | (sizes ? BlockFlag.CodedSize | BlockFlag.DataSize : 0),
    ...(sizes ? [...encodeVarint(sizes.compressedSize), ...encodeVarint(sizes.dataSize)] : []),
    ...filters.flatMap(encodeFilterFlags),
    // The last filter is LZMA2, with one byte of properties.
    ...[LZMA2_CODE, 1, encodeDictionarySize(dictionarySize)],
  ];
  // The added 1 is the size byte, which is prepended next. It counts the header's 4-byte words, without the CRC.
  fields.push(...new Uint8Array(paddingSize(1 + fields.length)));
  fields.unshift((1 + fields.length) / 4);
  return Uint8Array.from([...fields, ...encodeCrc32Of(fields)]);
}

/** Parses a complete block header. Returns its contents, or an error message. */
export function parseBlockHeader(bytes: Uint8Array): BlockHeader | string {
  if (!endsWithCrc(bytes)) return 'corrupt block header: CRC mismatch';
  const body = bytes.subarray(0, -CRC_SIZE);
  const flags = body[1];
  if (flags & BlockFlag.Reserved) return 'reserved block flags are not supported';

  // The variable fields start after the size byte and the flags.
  const fields = new FieldReader(body, 2);
  const compressedSize = flags & BlockFlag.CodedSize ? fields.readVarint() : Infinity;
  const dataSize = flags & BlockFlag.DataSize ? fields.readVarint() : Infinity;
  const filters: FilterSetting[] = [];
  for (;;) {
    const filterCode = fields.readVarint();
    const properties = fields.readBytes(fields.readVarint());
    if (fields.problem) return `corrupt block header: ${fields.problem}`;
    if (filters.length < (flags & BlockFlag.FilterCount)) {
      const filter = parseFilter(filterCode, properties);
      if (typeof filter === 'string') return filter;
      filters.push(filter);
      continue;
    }
    if (filterCode !== LZMA2_CODE) return `${describeFilter(filterCode)} is not supported as a block's last filter`;
    if (properties.length !== 1 || properties[0] > MAX_DICTIONARY_CODE)
      return 'corrupt block header: bad LZMA2 properties';
    if (compressedSize === 0) return 'corrupt block header: a compressed size of 0';
    if (!isZero(body.subarray(fields.position))) return 'corrupt block header: nonzero padding';
    const dictionarySize = decodeDictionarySize(properties[0]);
    return { size: bytes.length, compressedSize, dataSize, dictionarySize, filters };
  }
}
