import type { FilterSetting } from '../filters/catalog.js';
import { CRC_SIZE, crc32Of, crcBytes, FieldReader, encodeVarint, isZero, paddingSize, readUint32 } from './fields.js';
import { describeFilter, filterBytes, LZMA2_CODE, parseFilter } from './filter-flags.js';

/** The header's second byte. */
const enum Flag {
  /** How many filters stand before the last. */
  FilterCount = 0x03,
  Reserved = 0x3c,
  CodedSize = 0x40,
  DataSize = 0x80,
}

/** The code for 4 GiB less 1. */
const MAX_DICTIONARY_CODE = 40;

/** What a block's header says. */
export interface BlockHeader {
  readonly size: number;
  /** The sizes of the LZMA2 chunks and of their data. Infinity where the header has none. */
  readonly codedSize: number;
  readonly dataSize: number;
  readonly dictionarySize: number;
  /** The filters other than LZMA2, in the order in which they were applied. */
  readonly filters: readonly FilterSetting[];
}

/** The codes count through 4 KiB, 6 KiB, 8 KiB, 12 KiB and so on. */
function decodeDictionarySize(code: number): number {
  return Math.min((2 + (code & 1)) * 2 ** (11 + (code >> 1)), 2 ** 32 - 1);
}

function encodeDictionarySize(size: number): number {
  let code = 0;
  while (decodeDictionarySize(code) < size) code++;
  return code;
}

/** The header's whole size, from its first byte. That is never 0, which begins the index. */
export function blockHeaderSize(firstByte: number): number {
  return 4 * (firstByte + 1);
}

/** A block's header. It holds both sizes, or neither. */
export function createBlockHeader(
  dictionarySize: number,
  filters: readonly FilterSetting[],
  sizes?: { codedSize: number; dataSize: number },
): Uint8Array {
  const fields = [
    filters.length | (sizes ? Flag.CodedSize | Flag.DataSize : 0),
    ...(sizes ? [...encodeVarint(sizes.codedSize), ...encodeVarint(sizes.dataSize)] : []),
    ...filters.flatMap(filterBytes),
    ...[LZMA2_CODE, 1, encodeDictionarySize(dictionarySize)],
  ];
  fields.push(...new Uint8Array(paddingSize(1 + fields.length)));
  fields.unshift((1 + fields.length) / 4);
  return Uint8Array.from([...fields, ...crcBytes(fields)]);
}

/** What a whole header says, or what is wrong with it. */
export function parseBlockHeader(bytes: Uint8Array): BlockHeader | string {
  const body = bytes.subarray(0, -CRC_SIZE);
  if (crc32Of(body) !== readUint32(bytes, body.length)) return 'corrupt block header: CRC mismatch';
  const flags = body[1];
  if (flags & Flag.Reserved) return 'reserved block flags are not supported';

  const fields = new FieldReader(body, 2);
  const codedSize = flags & Flag.CodedSize ? fields.integer() : Infinity;
  const dataSize = flags & Flag.DataSize ? fields.integer() : Infinity;
  const filters: FilterSetting[] = [];
  for (;;) {
    const id = fields.integer();
    const properties = fields.take(fields.integer());
    if (fields.problem) return `corrupt block header: ${fields.problem}`;
    if (filters.length < (flags & Flag.FilterCount)) {
      const filter = parseFilter(id, properties);
      if (typeof filter === 'string') return filter;
      filters.push(filter);
      continue;
    }
    if (id !== LZMA2_CODE) return `${describeFilter(id)} is not supported as a block's last filter`;
    if (properties.length !== 1 || properties[0] > MAX_DICTIONARY_CODE)
      return 'corrupt block header: bad LZMA2 properties';
    if (codedSize === 0) return 'corrupt block header: a compressed size of 0';
    if (!isZero(body.subarray(fields.position))) return 'corrupt block header: nonzero padding';
    return { size: bytes.length, codedSize, dataSize, dictionarySize: decodeDictionarySize(properties[0]), filters };
  }
}
