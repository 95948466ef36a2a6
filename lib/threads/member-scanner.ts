import { Trailer } from '../lzip/trailer.js';

const MAGIC = Buffer.from('LZIP');
/** A trailer ends with the data size and the member size, of 8 bytes each. */
const SIZES_SIZE = 16;

/** Where a member seems to begin. */
export interface Boundary {
  /** In the bytes just scanned. */
  readonly index: number;
  /** The data before it, as the trailers claim. */
  readonly dataOffset: number;
}

/**
 * Finds lzip members with no decoding: a magic begins one if the member size before it leads back to the last.
 * Data can mimic that, and damage can hide it, so only decoding proves a boundary.
 */
export class MemberScanner {
  private position = 0;
  private memberStart = 0;
  private dataOffset = 0;
  /** The last bytes scanned, which may hold a trailer's sizes and the start of a magic. */
  private tail = Buffer.alloc(0);
  private isLzip = true;

  /** Takes the next input. A boundary whose magic began in earlier input is followed, but not given. */
  scan(bytes: Uint8Array): Boundary[] {
    if (!this.isLzip) return [];
    const text = Buffer.concat([this.tail, bytes]);
    const origin = this.position - this.tail.length;
    if (origin === 0 && text.length >= MAGIC.length) this.isLzip = MAGIC.equals(text.subarray(0, MAGIC.length));
    const boundaries: Boundary[] = [];
    for (
      let index = text.indexOf(MAGIC, SIZES_SIZE);
      this.isLzip && index >= 0;
      index = text.indexOf(MAGIC, index + 1)
    ) {
      const memberSize = origin + index - this.memberStart;
      if (memberSize <= Trailer.Size || readSize(text, index - SIZES_SIZE / 2) !== memberSize) continue;
      this.memberStart += memberSize;
      this.dataOffset += readSize(text, index - SIZES_SIZE);
      if (index >= this.tail.length) boundaries.push({ index: index - this.tail.length, dataOffset: this.dataOffset });
    }
    this.position += bytes.length;
    this.tail = Buffer.from(text.subarray(-(SIZES_SIZE + MAGIC.length - 1)));
    return boundaries;
  }
}

function readSize(bytes: Buffer, index: number): number {
  return bytes.readUInt32LE(index) + bytes.readUInt32LE(index + 4) * 2 ** 32;
}
