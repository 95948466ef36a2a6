import { ByteQueue } from '../codec/byte-queue.js';
import { blockHeaderSize, parseBlockHeader } from '../xz/block-header.js';
import { IndexVerifier } from '../xz/index-records.js';
import { CHECKS } from '../xz/check-kinds.js';
import { isZero, paddingSize } from '../xz/fields.js';
import { isXzAt, parseStreamHeader, StreamFooter, StreamHeader } from '../xz/stream-header-footer.js';
import type { Boundary, Scanner } from './scanner.js';

/** Headers, blocks, the index and stream padding are all multiples of this size in .xz. */
const WORD_SIZE = 4;

/**
 * Finds the ends of .xz blocks without decoding, from the sizes in their headers. It gives up at the first block whose
 * header lacks the sizes, and at any invalid header, which a decoder will then report.
 */
export class BlockScanner implements Scanner {
  isActive = true;
  /**
   * The bytes so far of the next field: a stream header, a block header, a word of padding or the index's first word.
   */
  private readonly field = new ByteQueue();
  /** How many bytes to skip before the next field. */
  private skipSize = 0;
  /** Whether the bytes to skip are the rest of a block, so that a boundary follows them. */
  private isInBlock = false;
  private isInStream = false;
  private checkKind = CHECKS.none;
  /**
   * Accumulates the stream's blocks, so that the index can be skipped here, and verified by a decoder that starts
   * later.
   */
  private readonly index = new IndexVerifier();
  /** The compressed size of the current stream, up to the end of the current block. */
  private position = 0;
  /** The decompressed size of the current stream, up to the same point. */
  private dataPosition = 0;
  /** The decompressed size of all streams, up to the same point. */
  private dataOffset = 0;

  *scan(bytes: Uint8Array): Generator<Boundary> {
    const { field } = this;
    for (let index = 0; this.isActive && index < bytes.length;) {
      const count = Math.min(this.skipSize || this.fieldSize() - field.length, bytes.length - index);
      if (this.skipSize > 0) {
        this.skipSize -= count;
        if (this.skipSize === 0 && this.isInBlock) yield this.boundaryAt(index + count);
      } else {
        field.append(bytes, index, count);
        if (field.length === this.fieldSize()) this.parseField();
      }
      index += count;
    }
  }

  private boundaryAt(index: number): Boundary {
    const { checkKind, position, dataPosition, dataOffset } = this;
    return {
      index,
      dataOffset,
      blockStart: () => ({ check: checkKind.name, indexState: this.index.save(), position, dataPosition }),
    };
  }

  /**
   * Returns the size of the next field, as far as it is known yet. Its first word decides. Inside a stream, a first
   * byte of zero starts the index, and any other encodes the size of a block header. Between streams, a zero word is
   * padding, and anything else must be a stream header.
   */
  private fieldSize(): number {
    const word = this.field.peek(WORD_SIZE);
    if (word.length < WORD_SIZE) return WORD_SIZE;
    if (this.isInStream) return word[0] === 0 ? WORD_SIZE : blockHeaderSize(word[0]);
    return isZero(word) ? WORD_SIZE : StreamHeader.Size;
  }

  /**
   * Consumes the complete field. At the index, it skips to the end of the stream's footer. Padding is ignored, except
   * at the start of the input, where it is invalid.
   */
  private parseField(): void {
    const bytes = this.field.peek(Infinity);
    this.field.start = this.field.end;
    this.isInBlock = false;
    if (!this.isInStream) {
      const isPadding = isZero(bytes) && this.position > 0;
      if (!isPadding) this.startStream(bytes);
    } else if (bytes[0] === 0) {
      this.skipSize = this.index.expectedSize() - WORD_SIZE + StreamFooter.Size;
      this.isInStream = false;
    } else this.startBlock(bytes);
  }

  private startStream(header: Uint8Array): void {
    const checkKind = isXzAt(header, 0) && parseStreamHeader(header);
    if (typeof checkKind !== 'object') return void (this.isActive = false);
    this.checkKind = checkKind;
    this.index.reset();
    this.isInStream = true;
    this.position = header.length;
    this.dataPosition = 0;
  }

  private startBlock(header: Uint8Array): void {
    const block = parseBlockHeader(header);
    // A string is an error message, and a size that the header leaves out is Infinity.
    if (typeof block === 'string' || !Number.isSafeInteger(block.compressedSize + block.dataSize))
      return void (this.isActive = false);
    const { compressedSize, dataSize } = block;
    this.index.addBlock({ unpaddedSize: header.length + compressedSize + this.checkKind.size, dataSize });
    this.skipSize = compressedSize + paddingSize(compressedSize) + this.checkKind.size;
    this.isInBlock = true;
    this.position += header.length + this.skipSize;
    this.dataPosition += dataSize;
    this.dataOffset += dataSize;
  }
}
