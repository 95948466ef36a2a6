// The index ends a stream's blocks. It is a zero, their count, a record for each, padding, and a CRC-32.
import type { CheckKind } from './check-kinds.js';
import { Sha256, type Sha256State } from '../checks/sha256.js';
import {
  CRC_SIZE,
  crc32Of,
  FieldReader,
  bytesMatch,
  encodeVarint,
  isZero,
  paddingSize,
  readUint32,
  uint32Bytes,
} from './fields.js';
import { createStreamFooter, StreamFooter } from './stream-header-footer.js';

/** What the index says of one block. */
export interface IndexRecord {
  /** The block's header, chunks and check, without its padding. */
  readonly unpaddedSize: number;
  readonly dataSize: number;
}

function recordBytes({ unpaddedSize, dataSize }: IndexRecord): number[] {
  return encodeVarint(unpaddedSize).concat(encodeVarint(dataSize));
}

/** The index and the footer. */
export function createStreamEnd(check: CheckKind, records: readonly IndexRecord[]): Uint8Array {
  const fields = [0, ...encodeVarint(records.length)];
  for (const record of records) fields.push(...recordBytes(record));
  const crcIndex = fields.length + paddingSize(fields.length);
  const indexSize = crcIndex + CRC_SIZE;
  const bytes = new Uint8Array(indexSize + StreamFooter.Size);
  bytes.set(fields);
  bytes.set(uint32Bytes(crc32Of(bytes.subarray(0, crcIndex))), crcIndex);
  bytes.set(createStreamFooter(check, indexSize), indexSize);
  return bytes;
}

/** To go through more would be a long step. */
const MAX_SUMMED_BLOCKS = 10_000;

/** The data size of the stream with which `file` ends, by its index alone. */
export function sizeFromIndex(file: Uint8Array): number | undefined {
  const footer = file.length - StreamFooter.Size;
  const start = footer - 4 * (readUint32(file, footer + StreamFooter.IndexSizeIndex) + 1);
  if (start < 0 || file[start] !== 0) return;
  const fields = new FieldReader(file, start + 1);
  const count = fields.integer();
  if (count > MAX_SUMMED_BLOCKS) return;
  let dataSize = 0;
  for (let block = 0; block < count; block++) {
    fields.integer();
    dataSize += fields.integer();
  }
  return fields.problem ? undefined : dataSize;
}

/** See `IndexVerifier.save`. */
export interface IndexVerifierState {
  readonly blockCount: number;
  readonly recordsSize: number;
  readonly hash: Sha256State;
}

/**
 * Checks one stream's index against its blocks, in constant memory. An integer has only one valid form,
 * so the blocks fix every byte of the records: it is enough to compare a hash of those with one of these.
 * Each `check` method takes the index's next bytes, and gives what is wrong with them, if anything.
 */
export class IndexVerifier {
  /** How many bytes of records are still to come. */
  recordsSize = 0;
  /** How many bytes of the index have been checked. */
  size = 0;
  private blockCount = 0;
  private crc = 0;
  private readonly expected = new Sha256();
  private readonly found = new Sha256();

  /** Starts on another stream. */
  reset(): void {
    this.recordsSize = this.size = this.blockCount = this.crc = 0;
    this.expected.reset();
    this.found.reset();
  }

  /** What it knows of the blocks so far, as plain data. */
  save(): IndexVerifierState {
    return { blockCount: this.blockCount, recordsSize: this.recordsSize, hash: this.expected.save() };
  }

  /** Goes on from where another stood. */
  restore({ blockCount, recordsSize, hash }: IndexVerifierState): void {
    this.reset();
    Object.assign(this, { blockCount, recordsSize });
    this.expected.restore(hash);
  }

  /** The size of the index that the blocks call for. */
  expectedSize(): number {
    const size = 1 + encodeVarint(this.blockCount).length + this.recordsSize;
    return size + paddingSize(size) + CRC_SIZE;
  }

  addBlock(record: IndexRecord): void {
    const bytes = recordBytes(record);
    for (const byte of bytes) this.expected.addByte(byte);
    this.recordsSize += bytes.length;
    this.blockCount++;
  }

  /** Takes the zero and the count. */
  checkStart(bytes: Uint8Array): string | undefined {
    this.pass(bytes);
    const fields = new FieldReader(bytes, 1);
    const count = fields.integer();
    if (fields.problem) return fields.problem;
    if (count !== this.blockCount) return `it counts ${count} blocks, but the stream has ${this.blockCount}`;
  }

  /** Takes any part of the `recordsSize` bytes. */
  checkRecords(bytes: Uint8Array): string | undefined {
    this.pass(bytes);
    for (const byte of bytes) this.found.addByte(byte);
    this.recordsSize -= bytes.length;
    if (this.recordsSize > 0 || bytesMatch(this.found.digest(), this.expected.digest())) return;
    return "its records differ from the blocks' sizes";
  }

  /** The size of the padding and the CRC, once the records have been checked. */
  endSize(): number {
    return paddingSize(this.size) + CRC_SIZE;
  }

  checkEnd(bytes: Uint8Array): string | undefined {
    const padding = bytes.subarray(0, -CRC_SIZE);
    this.size += bytes.length;
    if (!isZero(padding)) return 'nonzero padding';
    if (crc32Of(padding, this.crc) !== readUint32(bytes, padding.length)) return 'CRC mismatch';
  }

  private pass(bytes: Uint8Array): void {
    this.crc = crc32Of(bytes, this.crc);
    this.size += bytes.length;
  }
}
