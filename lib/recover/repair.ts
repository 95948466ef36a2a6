// Repairs one wrong byte in each damaged member. A wrong byte in the header or trailer can be worked out directly. One
// in the LZMA data is found by trial: decoding fails soon after it, so the search goes backward from that point.
import { StopReason } from '../codec/decode/index.js';
import { Errno } from '../polling/errno.js';
import { errorAt, type LzipError } from '../polling/lzip-error.js';
import { createMemberHeader, encodeDictionaryByte, MemberHeader } from '../lzip/header.js';
import { createTrailer, isPossibleTrailer, MIN_MEMBER_SIZE, readTrailer, Trailer } from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { findBlanks } from './blanks.js';
import { dictionarySizeIn, usualDictionarySizes } from './headers.js';
import { copyInput, type RecoveryTask, NO_PROGRESS } from './task.js';
import type { RewindableDecoder } from './rewindable-decoder.js';
import { type Region, requireMembers } from './regions.js';
import { MAX_ERROR_DISTANCE, OPENING_SIZE, TrialDecoder } from './trial-decoder.js';

/** A byte that was repaired: its position in the file, and its values before and after. */
export interface ByteRepair {
  readonly position: number;
  readonly from: number;
  readonly to: number;
}

/**
 * One search for a wrong byte. It XORs the byte at `last` with each of `masks` in turn, then the byte before it, and so
 * on back to `first`. Both are positions in the file.
 */
interface ByteSearch {
  readonly first: number;
  readonly last: number;
  readonly masks: readonly number[];
  /**
   * The search ends once more than this many trials in a row fail earlier than the unchanged member does. Failed trials
   * show how far decoding gets after a wrong byte, so a wrong byte still further back is unlikely to have let it get as
   * far as it did.
   */
  readonly maxEarlyFailures: number;
  /** Most work that the search may spend, as `TrialDecoder` counts it. */
  readonly maxWork: number;
}

/**
 * Returns the searches to try, in order, for the member at `start` whose LZMA data ends at `dataEnd`, and whose
 * decoding stopped at `errorPosition`. Each area is searched for single-bit errors before all 255 other byte values.
 */
function planSearches(start: number, dataEnd: number, stop: StopReason, errorPosition: number): ByteSearch[] {
  const bitMasks = Array.from({ length: 8 }, (_, bit) => 1 << bit);
  const byteMasks = Array.from({ length: 255 }, (_, index) => index + 1);
  // The first LZMA byte is always 0, and has already been set.
  const first = start + MemberHeader.Size + 1;
  const last = Math.min(errorPosition, dataEnd - 1);
  const nearError = {
    first: Math.max(first, errorPosition - MAX_ERROR_DISTANCE),
    last,
    maxWork: 2 ** 32 + 8 * (dataEnd - start),
  };
  // An error in a member's first few bytes can show at any distance (see `OPENING_SIZE`), so they are always searched.
  const opening = {
    first,
    last: Math.min(start + OPENING_SIZE - 1, last),
    maxEarlyFailures: Infinity,
    maxWork: Infinity,
  };
  const nearBits = { ...nearError, masks: bitMasks, maxEarlyFailures: 1 << 9 };
  const nearBytes = { ...nearError, masks: byteMasks, maxEarlyFailures: 1 << 16 };
  const openingSearches = [bitMasks, byteMasks].map((masks) => ({ ...opening, masks }));
  // Reaching the end marker suggests an error that changed only a literal, so the opening is then tried earlier.
  return stop === StopReason.EndMarker
    ? [nearBits, ...openingSearches, nearBytes]
    : [nearBits, nearBytes, ...openingSearches];
}

/**
 * Yields the file with each damaged member repaired, and calls `onRepair` for each byte that it changes. Throws a
 * LzipError for the first member that cannot be repaired.
 */
export function* repairRegions(
  input: RandomAccessInput,
  regions: Region[],
  decoder: RewindableDecoder,
  onRepair?: (repair: ByteRepair) => void,
): RecoveryTask {
  requireMembers(input, regions);
  // Foreign bytes are only acceptable at the end of the file, as trailing data.
  const gap = regions.slice(0, -1).find(({ state }) => state === 'foreign');
  if (gap) throw errorAt(`cannot mend ${gap.size} bytes that are not part of any member`, Errno.DataError, gap.offset);
  for (const [index, { offset, size, state }] of regions.entries()) {
    if (state !== 'damaged') {
      yield* copyInput(input, offset, offset + size);
      continue;
    }
    const member = new DamagedMember(input, offset, size, index + 1, decoder, onRepair);
    yield* member.repair();
    yield* copyInput(member, offset, offset + size);
  }
}

function isOneBitApart(first: number, second: number): boolean {
  const difference = first ^ second;
  // `x & (x - 1)` clears the lowest set bit, so it is 0 if that was the only one.
  return difference !== 0 && (difference & (difference - 1)) === 0;
}

/** A writable copy of one member. `slice` takes positions in the file, not in the member. */
class DamagedMember implements RandomAccessInput {
  /** The size of the whole file. */
  readonly size: number;
  private readonly bytes: Uint8Array;
  private readonly end: number;
  /** The file position of the byte that the previous trial changed. */
  private lastChangedPosition = Infinity;

  constructor(
    input: RandomAccessInput,
    private readonly start: number,
    size: number,
    private readonly memberNumber: number,
    private readonly decoder: RewindableDecoder,
    private readonly onRepair?: (repair: ByteRepair) => void,
  ) {
    this.size = input.size;
    this.end = start + size;
    this.bytes = new Uint8Array(input.slice(start, this.end));
  }

  slice(start: number, end: number): Uint8Array {
    return this.bytes.subarray(start - this.start, end - this.start);
  }

  /** Repairs the copy in place, so that it passes all its checks. Throws a LzipError if it cannot. */
  *repair(): RecoveryTask {
    const { bytes, decoder } = this;
    if (bytes.length < MIN_MEMBER_SIZE) throw this.truncatedError();
    // The magic, the version and the first LZMA byte can each have only one value.
    const header = createMemberHeader(0);
    for (let index = 0; index < MemberHeader.DictionaryIndex; index++) this.setByte(index, header[index]);
    this.setByte(MemberHeader.Size, 0);

    const trailer = readTrailer(bytes, bytes.length);
    const hasTrailer = trailer.memberSize === bytes.length;
    const dictionarySize = dictionarySizeIn(bytes);
    if (dictionarySize === 0) {
      if (yield* this.repairDictionarySize(trailer.dataSize)) return;
      throw this.repairError('its dictionary size is not valid, and that is not its only fault', this.start);
    }

    const dataEnd = this.end - Trailer.Size;
    decoder.begin(this.start, dictionarySize);
    const stop = yield* decoder.run(this, dataEnd);
    const errorPosition = stop === StopReason.NeedInput ? dataEnd : decoder.position;
    if (stop === StopReason.EndMarker && errorPosition === dataEnd && this.repairTrailer()) return;
    if (!hasTrailer && stop === StopReason.NeedInput) throw this.truncatedError();
    if (!hasTrailer || !isPossibleTrailer(trailer, bytes.length)) {
      throw this.repairError(
        'its trailer is lost or damaged, by more than one byte or along with its data',
        errorPosition,
      );
    }
    if (stop === StopReason.BeyondDictionary && (yield* this.repairDictionarySize(trailer.dataSize))) return;

    const [blank] = findBlanks(bytes, MemberHeader.Size, bytes.length - Trailer.Size);
    if (blank) throw this.repairError(`${blank[1] - blank[0]} bytes in a row are wiped`, this.start + blank[0]);
    const trialDecoder = new TrialDecoder(decoder, dictionarySize, this.start, dataEnd, trailer.dataSize);
    for (const search of planSearches(this.start, dataEnd, stop, errorPosition)) {
      if (yield* this.repairData(trialDecoder, errorPosition, search)) return;
    }
    throw this.repairError('no change to one byte that was tried makes it pass its checks', errorPosition);
  }

  /**
   * Compares the trailer with the data just decoded, and corrects it if exactly one byte differs. Returns whether it
   * then matches.
   */
  private repairTrailer(): boolean {
    const trailerStart = this.bytes.length - Trailer.Size;
    const expected = createTrailer(this.decoder.summary());
    const mismatches = [...expected.keys()].filter((index) => expected[index] !== this.bytes[trailerStart + index]);
    if (mismatches.length === 1) this.setByte(trailerStart + mismatches[0], expected[mismatches[0]]);
    return mismatches.length <= 1;
  }

  /**
   * Tries larger dictionary sizes in the header, and returns whether one makes the member valid. Any size that is large
   * enough would do, but a usual size whose header byte is one bit away from the stored one is probably the original,
   * so those are tried before the largest.
   */
  private *repairDictionarySize(dataSize: number): RecoveryTask<boolean> {
    const { decoder } = this;
    const storedByte = this.bytes[MemberHeader.DictionaryIndex];
    const sizes = usualDictionarySizes(dataSize).filter(
      (size) => size > dictionarySizeIn(this.bytes) && size <= decoder.largestDictionary,
    );
    const likelySizes = sizes.slice(0, -1).filter((size) => isOneBitApart(encodeDictionaryByte(size), storedByte));
    for (const size of [...likelySizes, ...sizes.slice(-1)]) {
      decoder.begin(this.start, size);
      if (!this.isValidMember(yield* decoder.run(this, this.end - Trailer.Size))) continue;
      this.setByte(MemberHeader.DictionaryIndex, encodeDictionaryByte(size));
      return true;
    }
    return false;
  }

  /**
   * Runs one search of the LZMA data. Returns whether it found a change that makes the member valid, and applied it.
   */
  private *repairData(trialDecoder: TrialDecoder, errorPosition: number, search: ByteSearch): RecoveryTask<boolean> {
    const { bytes, decoder, start } = this;
    const workLimit = trialDecoder.work + search.maxWork;
    let earlyFailures = 0;
    for (let position = search.last; position >= search.first; position--) {
      const storedByte = bytes[position - start];
      for (const mask of search.masks) {
        bytes[position - start] = storedByte ^ mask;
        // This trial differs from the previous one both here and at the byte which that one changed.
        const stop = yield* trialDecoder.run(this, Math.min(position, this.lastChangedPosition), position);
        this.lastChangedPosition = position;
        bytes[position - start] = storedByte;
        if (this.isValidMember(stop)) {
          this.setByte(position - start, storedByte ^ mask);
          return true;
        }
        const hasFailedEarly = stop !== StopReason.NeedInput && decoder.position < errorPosition;
        earlyFailures = hasFailedEarly ? earlyFailures + 1 : 0;
        if (earlyFailures > search.maxEarlyFailures || trialDecoder.work > workLimit) return false;
      }
      yield NO_PROGRESS;
    }
    return false;
  }

  /** Returns whether the decoder stopped at an end marker right before the trailer, and the trailer matches. */
  private isValidMember(stop: StopReason): boolean {
    return this.decoder.position + Trailer.Size === this.end && !this.decoder.checkMember(stop, this, this.end);
  }

  /** Sets the byte at `index` within the member, and reports a repair if that changes it. */
  private setByte(index: number, to: number): void {
    const from = this.bytes[index];
    if (from !== to) this.onRepair?.({ position: this.start + index, from, to });
    this.bytes[index] = to;
  }

  private truncatedError(): LzipError {
    const isLast = this.end === this.size;
    return this.repairError('it is cut off', this.end, isLast ? Errno.UnexpectedEof : Errno.DataError);
  }

  private repairError(reason: string, position: number, errno = Errno.DataError): LzipError {
    return errorAt(`cannot mend member ${this.memberNumber}, at byte ${this.start}: ${reason}`, errno, position);
  }
}
