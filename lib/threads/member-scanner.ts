import { countMagicBytes, MemberHeader } from '../lzip/header.js';
import { readNumber, Trailer } from '../lzip/trailer.js';
import { concatBytes } from '../polling/bytes.js';
import type { Boundary, Scanner } from './scanner.js';

const MAGIC_SIZE = MemberHeader.VersionIndex;
/** A trailer ends with the data size and the member size, of 8 bytes each. */
const SIZE_SIZE = 8;
const TAIL_SIZE = 2 * SIZE_SIZE + MAGIC_SIZE - 1;

/**
 * Finds lzip members with no decoding: a magic begins one if the member size before it leads back to the last.
 * Data can mimic that, and damage can hide it, so only decoding proves a boundary.
 */
export class MemberScanner implements Scanner {
  isActive = true;
  private position = 0;
  private memberStart = 0;
  private dataOffset = 0;
  /** The last bytes scanned, which may hold a trailer's sizes and the start of a magic. */
  private tail: Uint8Array = new Uint8Array(0);

  /** Takes the next input. A boundary whose magic began in earlier input is followed, but not given. */
  scan(bytes: Uint8Array): Boundary[] {
    if (!this.isActive) return [];
    const { tail } = this;
    const origin = this.position - tail.length;
    // The seam between the tail and these bytes is scanned apart, so that they need no copy.
    const seam = concatBytes([tail, bytes.subarray(0, TAIL_SIZE)]);
    if (origin === 0 && seam.length >= MAGIC_SIZE) this.isActive = countMagicBytes(seam) === MAGIC_SIZE;
    const boundaries = this.isActive ? [...this.follow(seam, -tail.length), ...this.follow(bytes, 0)] : [];
    this.position += bytes.length;
    this.tail = (bytes.length > TAIL_SIZE ? bytes : seam).slice(-TAIL_SIZE);
    return boundaries.filter(({ index }) => index >= 0);
  }

  /** Follows the members through `text`, which begins at `offset` in the bytes being scanned. */
  private *follow(text: Uint8Array, offset: number): Generator<Boundary> {
    for (let index = 2 * SIZE_SIZE; (index = nextMagic(text, index)) >= 0; index++) {
      const memberSize = this.position + offset + index - this.memberStart;
      if (memberSize <= Trailer.Size || readNumber(text, index - SIZE_SIZE, SIZE_SIZE) !== memberSize) continue;
      this.memberStart += memberSize;
      this.dataOffset += readNumber(text, index - 2 * SIZE_SIZE, SIZE_SIZE);
      yield { index: offset + index, dataOffset: this.dataOffset };
    }
  }
}

/**
 * The next magic from `start` on that may follow a member, or -1. The size of a member under 4 GiB ends in four zeros,
 * so every fourth byte tells whether to look closer. A larger one leaves the rest of the input to one thread.
 */
function nextMagic(text: Uint8Array, start: number): number {
  for (let zero = start - 1; (zero = nextZero(text, zero)) < text.length; zero += 4) {
    for (let index = zero + 1; index <= zero + 4; index++)
      if (countMagicBytes(text, index) === MAGIC_SIZE) return index;
  }
  return -1;
}

function nextZero(text: Uint8Array, index: number): number {
  while (index < text.length && text[index] !== 0) index += 4;
  return index;
}
