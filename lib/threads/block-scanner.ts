import { ByteQueue } from '../codec/byte-queue.js';
import { blockHeaderSize, parseBlockHeader } from '../xz/block-header.js';
import { IndexVerifier } from '../xz/index-records.js';
import { CHECKS } from '../xz/check-kinds.js';
import { isZero, paddingSize } from '../xz/fields.js';
import { isXzAt, parseStreamHeader, StreamFooter, StreamHeader } from '../xz/stream-header-footer.js';
import type { Boundary, Scanner } from './scanner.js';

const WORD_SIZE = 4;

/**
 * Finds the ends of .xz blocks with no decoding, by the sizes in their headers. It gives up at the first block that has
 * none, and at anything that is wrong, which a decoder will then report.
 */
export class BlockScanner implements Scanner {
  isActive = true;
  /** What has come of the next header. */
  private readonly field = new ByteQueue();
  /** How many bytes to pass over before that, and whether they end a block. */
  private skipped = 0;
  private isInBlock = false;
  private isInStream = false;
  private checkKind = CHECKS.none;
  private readonly index = new IndexVerifier();
  /** Up to the next header: the stream's bytes, their data, and the data of all streams. */
  private position = 0;
  private dataPosition = 0;
  private dataOffset = 0;

  *scan(bytes: Uint8Array): Generator<Boundary> {
    const { field } = this;
    for (let index = 0; this.isActive && index < bytes.length;) {
      const count = Math.min(this.skipped || this.fieldSize() - field.length, bytes.length - index);
      if (this.skipped > 0) {
        this.skipped -= count;
        if (this.skipped === 0 && this.isInBlock) yield this.boundaryAt(index + count);
      } else {
        field.append(bytes, index, count);
        if (field.length === this.fieldSize()) this.takeField();
      }
      index += count;
    }
  }

  private boundaryAt(index: number): Boundary {
    const { checkKind, position, dataPosition, dataOffset } = this;
    return {
      index,
      dataOffset,
      blockStart: () => ({ check: checkKind.name, blocks: this.index.save(), position, dataPosition }),
    };
  }

  /** The first word tells padding from a stream's header, and the index from a block's header and its size. */
  private fieldSize(): number {
    const word = this.field.peek(WORD_SIZE);
    if (word.length < WORD_SIZE) return WORD_SIZE;
    if (this.isInStream) return word[0] === 0 ? WORD_SIZE : blockHeaderSize(word[0]);
    return isZero(word) ? WORD_SIZE : StreamHeader.Size;
  }

  private takeField(): void {
    const bytes = this.field.peek(Infinity);
    this.field.start = this.field.end;
    this.isInBlock = false;
    if (this.isInStream && bytes[0] !== 0) return this.startBlock(bytes);
    if (this.isInStream) this.skipped = this.index.expectedSize() - WORD_SIZE + StreamFooter.Size;
    else if (!isZero(bytes) || this.position === 0) return this.startStream(bytes);
    this.isInStream = false;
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
    if (typeof block === 'string' || !Number.isSafeInteger(block.codedSize + block.dataSize))
      return void (this.isActive = false);
    const { codedSize, dataSize } = block;
    this.index.addBlock({ unpaddedSize: header.length + codedSize + this.checkKind.size, dataSize });
    this.skipped = codedSize + paddingSize(codedSize) + this.checkKind.size;
    this.isInBlock = true;
    this.position += header.length + this.skipped;
    this.dataPosition += dataSize;
    this.dataOffset += dataSize;
  }
}
