// Writes and verifies the index that follows a stream's blocks. It consists of a zero indicator byte, the number of
// blocks, a record for each block, padding, and a CRC-32.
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
  endsWithCrc,
  encodeUint32,
} from './fields.js';
import { createStreamFooter, indexSizeBefore, StreamFooter } from './stream-header-footer.js';

/** The index's entry for one block. */
export interface IndexRecord {
  /** The size of the block's header, chunks and check, without its padding. */
  readonly unpaddedSize: number;
  readonly dataSize: number;
}

function encodeRecord({ unpaddedSize, dataSize }: IndexRecord): number[] {
  return encodeVarint(unpaddedSize).concat(encodeVarint(dataSize));
}

/** Returns the end of a stream: its index followed by its footer. */
export function createStreamEnd(check: CheckKind, records: readonly IndexRecord[]): Uint8Array {
  const fields = [0, ...encodeVarint(records.length)];
  for (const record of records) fields.push(...encodeRecord(record));
  const crcIndex = fields.length + paddingSize(fields.length);
  const indexSize = crcIndex + CRC_SIZE;
  const bytes = new Uint8Array(indexSize + StreamFooter.Size);
  bytes.set(fields);
  bytes.set(encodeUint32(crc32Of(bytes.subarray(0, crcIndex))), crcIndex);
  bytes.set(createStreamFooter(check, indexSize), indexSize);
  return bytes;
}

/** `sizeFromIndex` gives up on an index with more records than this, because summing them would block for too long. */
const MAX_SUMMED_BLOCKS = 10_000;

/**
 * Returns the uncompressed size of the last stream in `file` according to its index, which is not verified. Returns
 * undefined if the index is missing, malformed or too long.
 */
export function sizeFromIndex(file: Uint8Array): number | undefined {
  const footerStart = file.length - StreamFooter.Size;
  const start = footerStart - indexSizeBefore(file, footerStart);
  if (start === footerStart || file[start] !== 0) return;
  const fields = new FieldReader(file, start + 1);
  const count = fields.readVarint();
  if (count > MAX_SUMMED_BLOCKS) return;
  let dataSize = 0;
  for (let block = 0; block < count; block++) {
    fields.readVarint();
    dataSize += fields.readVarint();
  }
  return fields.problem ? undefined : dataSize;
}

/** Returns an error message if the padding and the CRC that end an index are wrong. `crc` covers what precedes them. */
export function checkIndexEnd(bytes: Uint8Array, crc: number): string | undefined {
  if (!isZero(bytes.subarray(0, -CRC_SIZE))) return 'nonzero padding';
  if (!endsWithCrc(bytes, crc)) return 'CRC mismatch';
}

/** What an `IndexVerifier` has recorded about the blocks so far, as plain data. */
export interface IndexVerifierState {
  readonly blockCount: number;
  readonly recordsSize: number;
  readonly hash: Sha256State;
}

/**
 * Verifies one stream's index against its blocks, in constant memory. A varint has only one valid encoding, so the
 * blocks determine every byte of the records. It is therefore enough to compare a hash of the expected records with a
 * hash of the actual ones.
 *
 * `checkStart`, `checkRecords` and `checkEnd` take the index's bytes in order. Each returns an error message, or
 * undefined if it finds nothing wrong.
 */
export class IndexVerifier {
  /** How many bytes of records are still expected. `addBlock` increases it, and `checkRecords` counts it down. */
  recordsSize = 0;
  /** How many bytes of the index have been checked. */
  size = 0;
  private blockCount = 0;
  private crc = 0;
  private readonly expectedHash = new Sha256();
  private readonly actualHash = new Sha256();

  /** Prepares for a new stream. */
  reset(): void {
    this.recordsSize = this.size = this.blockCount = this.crc = 0;
    this.expectedHash.reset();
    this.actualHash.reset();
  }

  /** Returns the state for the blocks added so far, for `restore`. */
  save(): IndexVerifierState {
    return { blockCount: this.blockCount, recordsSize: this.recordsSize, hash: this.expectedHash.save() };
  }

  /** Continues from a state that another verifier saved. */
  restore({ blockCount, recordsSize, hash }: IndexVerifierState): void {
    this.reset();
    Object.assign(this, { blockCount, recordsSize });
    this.expectedHash.restore(hash);
  }

  /** Returns the size that the index must have for the blocks added so far. */
  expectedSize(): number {
    const size = 1 + encodeVarint(this.blockCount).length + this.recordsSize;
    return size + paddingSize(size) + CRC_SIZE;
  }

  addBlock(record: IndexRecord): void {
    const bytes = encodeRecord(record);
    for (const byte of bytes) this.expectedHash.addByte(byte);
    this.recordsSize += bytes.length;
    this.blockCount++;
  }

  /** Checks the record count. `bytes` begins with the indicator byte and the count, and only those are consumed. */
  checkStart(bytes: Uint8Array): string | undefined {
    const fields = new FieldReader(bytes, 1);
    const count = fields.readVarint();
    this.consume(bytes.subarray(0, fields.position));
    if (fields.problem) return fields.problem;
    if (count !== this.blockCount) return `it counts ${count} blocks, but the stream has ${this.blockCount}`;
  }

  /** Checks the next bytes of the records, at most `recordsSize` of them. A mismatch shows only after the last. */
  checkRecords(bytes: Uint8Array): string | undefined {
    this.consume(bytes);
    for (const byte of bytes) this.actualHash.addByte(byte);
    this.recordsSize -= bytes.length;
    if (this.recordsSize > 0 || bytesMatch(this.actualHash.digest(), this.expectedHash.digest())) return;
    return "its records differ from the blocks' sizes";
  }

  /** Returns the combined size of the padding and the CRC. The records must have been checked. */
  endSize(): number {
    return paddingSize(this.size) + CRC_SIZE;
  }

  /** Checks the padding and the CRC. */
  checkEnd(bytes: Uint8Array): string | undefined {
    this.size += bytes.length;
    return checkIndexEnd(bytes, this.crc);
  }

  /** Adds `bytes` to the index's running CRC and size. */
  private consume(bytes: Uint8Array): void {
    this.crc = crc32Of(bytes, this.crc);
    this.size += bytes.length;
  }
}
