import { countMagicBytes, createHeader, Header } from '../lzip/header.js';
import { readNumber, Trailer } from '../lzip/trailer.js';
import { join } from '../polling/bytes.js';

const MAGIC_SIZE = Header.VersionIndex;
/** A trailer ends with the data size and the member size, of 8 bytes each. */
const SIZE_SIZE = 8;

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
  private tail = new Uint8Array(0);
  private isLzip = true;

  /** Takes the next input. A boundary whose magic began in earlier input is followed, but not given. */
  scan(bytes: Uint8Array): Boundary[] {
    if (!this.isLzip) return [];
    const text = join([this.tail, bytes]);
    const origin = this.position - this.tail.length;
    if (origin === 0 && text.length >= MAGIC_SIZE) this.isLzip = countMagicBytes(text) === MAGIC_SIZE;
    const boundaries: Boundary[] = [];
    for (let index = 2 * SIZE_SIZE; this.isLzip && (index = nextMagic(text, index)) >= 0; index++) {
      const memberSize = origin + index - this.memberStart;
      if (memberSize <= Trailer.Size || readNumber(text, index - SIZE_SIZE, SIZE_SIZE) !== memberSize) continue;
      this.memberStart += memberSize;
      this.dataOffset += readNumber(text, index - 2 * SIZE_SIZE, SIZE_SIZE);
      if (index >= this.tail.length) boundaries.push({ index: index - this.tail.length, dataOffset: this.dataOffset });
    }
    this.position += bytes.length;
    this.tail = text.slice(-(2 * SIZE_SIZE + MAGIC_SIZE - 1));
    return boundaries;
  }
}

/**
 * The next magic from `start` on that may follow a member, or -1. A member's size has a zero as its top byte, and the
 * byte before that is one too, short of 256 TiB. So every second byte tells whether to look closer.
 */
function nextMagic(text: Uint8Array, start: number): number {
  const [first] = createHeader(0);
  for (let zero = start - 1; zero + MAGIC_SIZE < text.length; zero += 2) {
    if (text[zero] !== 0) continue;
    const index = text[zero + 1] === first ? zero + 1 : zero + 2;
    if (countMagicBytes(text, index) === MAGIC_SIZE) return index;
  }
  return -1;
}
