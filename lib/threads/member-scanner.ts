import { countMagicBytes, MemberHeader } from '../lzip/header.js';
import { readLittleEndian, Trailer } from '../lzip/trailer.js';
import { concatBytes } from '../polling/bytes.js';
import type { Boundary, Scanner } from './scanner.js';

const MAGIC_SIZE = MemberHeader.VersionIndex;
/** A trailer ends with two fields of this many bytes: the data size, and then the member size. */
const SIZE_FIELD_SIZE = 8;
/** Enough for those two fields and all but the last byte of the magic number that follows. */
const TAIL_SIZE = 2 * SIZE_FIELD_SIZE + MAGIC_SIZE - 1;

/**
 * Finds lzip members without decoding. A magic number counts as the start of a member if the member size in the trailer
 * before it equals the distance from the previous start. Compressed data can mimic that, and corruption can hide it, so
 * only decoding proves a boundary.
 */
export class MemberScanner implements Scanner {
  isActive = true;
  /** How many bytes have been scanned. */
  private position = 0;
  private memberStart = 0;
  private dataOffset = 0;
  /** The last bytes scanned, which may hold a trailer's sizes and the start of a magic number. */
  private tail: Uint8Array = new Uint8Array(0);

  /**
   * Scans the next chunk, and returns the boundaries in it. A member whose magic number began in an earlier chunk is
   * tracked, but its boundary is not returned.
   */
  scan(bytes: Uint8Array): Boundary[] {
    if (!this.isActive) return [];
    const { tail } = this;
    const tailPosition = this.position - tail.length;
    // The seam between the tail and this chunk is scanned separately, so that the whole chunk need not be copied.
    const seam = concatBytes([tail, bytes.subarray(0, TAIL_SIZE)]);
    // Input that does not begin with the magic number is not lzip.
    if (tailPosition === 0 && seam.length >= MAGIC_SIZE) this.isActive = countMagicBytes(seam) === MAGIC_SIZE;
    if (!this.isActive) return [];
    const boundaries = [...this.findBoundaries(seam, -tail.length), ...this.findBoundaries(bytes, 0)];
    this.position += bytes.length;
    this.tail = (bytes.length > TAIL_SIZE ? bytes : seam).slice(-TAIL_SIZE);
    return boundaries.filter(({ index }) => index >= 0);
  }

  /**
   * Yields each member start in `data`, and records it as the latest. `data` begins at `offset` in the chunk being
   * scanned, which is negative for the seam.
   */
  private *findBoundaries(data: Uint8Array, offset: number): Generator<Boundary> {
    for (let index = 2 * SIZE_FIELD_SIZE; (index = nextMagic(data, index)) >= 0; index++) {
      const memberSize = this.position + offset + index - this.memberStart;
      const claimedSize = readLittleEndian(data, index - SIZE_FIELD_SIZE, SIZE_FIELD_SIZE);
      if (memberSize <= Trailer.Size || claimedSize !== memberSize) continue;
      this.memberStart += memberSize;
      this.dataOffset += readLittleEndian(data, index - 2 * SIZE_FIELD_SIZE, SIZE_FIELD_SIZE);
      yield { index: offset + index, dataOffset: this.dataOffset };
    }
  }
}

/**
 * Returns the index of the next magic number, from `start` on, that may follow a member, or -1 if there is none. The
 * size field of a member under 4 GiB ends in four zero bytes, so it is enough to test every fourth byte, and to look
 * for the magic number only just after a zero. A larger member may be missed, which leaves the rest of the input to one
 * thread.
 */
function nextMagic(data: Uint8Array, start: number): number {
  for (let zero = start - 1; (zero = nextZero(data, zero)) < data.length; zero += 4) {
    for (let index = zero + 1; index <= zero + 4; index++)
      if (countMagicBytes(data, index) === MAGIC_SIZE) return index;
  }
  return -1;
}

/** Tests every fourth byte from `index` on. Returns the index of the first that is zero, or `data.length` or more. */
function nextZero(data: Uint8Array, index: number): number {
  while (index < data.length && data[index] !== 0) index += 4;
  return index;
}
