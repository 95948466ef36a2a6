import { StopReason } from '../codec/decode/index.js';
import { Errno } from '../polling/errno.js';
import { errorAt, type LzipError } from '../polling/lzip-error.js';
import { createMemberHeader, encodeDictionaryByte, MemberHeader } from '../lzip/header.js';
import {
  createTrailer,
  isPossible,
  MIN_MEMBER_SIZE,
  type MemberSummary,
  readTrailer,
  Trailer,
} from '../lzip/trailer.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { findBlanks } from './blanks.js';
import { dictionarySizeIn, usualDictionarySizes } from './headers.js';
import { copyInput, type RecoveryTask, NO_PROGRESS } from './task.js';
import { RewindableDecoder } from './rewindable-decoder.js';
import { type Region, requireMembers } from './survey.js';
import { MAX_DELAY, OPENING_SIZE, TrialDecoder } from './trials.js';

/** A byte that was mended. */
export interface ByteRepair {
  readonly position: number;
  readonly from: number;
  readonly to: number;
}

/** Changes the byte at `last` by each of `masks`, then the byte before, and so on back to `first`. */
interface ByteSearch {
  readonly first: number;
  readonly last: number;
  readonly masks: readonly number[];
  /**
   * The wrong trials show how far decoding gets after a wrong byte. Once this many in a row fall short of where the
   * member itself fails, a wrong byte still further back would hardly have got there either, and the search ends.
   */
  readonly patience: number;
  /** The most that it may spend, as `TrialDecoder` counts work. */
  readonly maxWork: number;
}

/** What to try, in order, for the member from `start` to `dataEnd` that has come to `stop` at `failure`. */
function planSearches(start: number, dataEnd: number, stop: StopReason, failure: number): ByteSearch[] {
  const bits = Array.from({ length: 8 }, (_, bit) => 1 << bit);
  const masks = Array.from({ length: 255 }, (_, index) => index + 1);
  const first = start + MemberHeader.Size + 1;
  const last = Math.min(failure, dataEnd - 1);
  const near = { first: Math.max(first, failure - MAX_DELAY), last, maxWork: 2 ** 32 + 8 * (dataEnd - start) };
  const opening = { first, last: Math.min(start + OPENING_SIZE - 1, last), patience: Infinity, maxWork: Infinity };
  const [nearBits, nearBytes] = [
    { ...near, masks: bits, patience: 1 << 9 },
    { ...near, masks, patience: 1 << 16 },
  ];
  const openings = [bits, masks].map((masks) => ({ ...opening, masks }));
  return stop === StopReason.EndMarker ? [nearBits, ...openings, nearBytes] : [nearBits, nearBytes, ...openings];
}

/** Puts out the file with each damaged member mended. Throws a LzipError for the first that cannot be. */
export function* repairRegions(
  input: RandomAccessInput,
  regions: Region[],
  maxDictionarySize: number,
  report?: (repair: ByteRepair) => void,
): RecoveryTask {
  requireMembers(input, regions);
  const gap = regions.slice(0, -1).find(({ state }) => state === 'foreign');
  if (gap) throw errorAt(`cannot mend ${gap.size} bytes that are not part of any member`, Errno.DataError, gap.offset);
  const decoder = new RewindableDecoder(maxDictionarySize);
  try {
    for (const [index, { offset, size, state }] of regions.entries()) {
      if (state !== 'damaged') {
        yield* copyInput(input, offset, offset + size);
        continue;
      }
      const member = new DamagedMember(input, offset, size, index + 1, decoder, report);
      yield* member.repair();
      yield* copyInput(member, offset, offset + size);
    }
  } finally {
    decoder.close();
  }
}

function isOneBitApart(first: number, second: number): boolean {
  const difference = first ^ second;
  return difference !== 0 && (difference & (difference - 1)) === 0;
}

/** A copy of one member, which is read at the positions that it has in the file. */
class DamagedMember implements RandomAccessInput {
  readonly size: number;
  private readonly bytes: Uint8Array;
  private readonly end: number;
  private readonly isLast: boolean;
  /** The position that the latest trial had changed. */
  private lastTried = Infinity;

  constructor(
    input: RandomAccessInput,
    private readonly start: number,
    size: number,
    private readonly number: number,
    private readonly decoder: RewindableDecoder,
    private readonly report?: (repair: ByteRepair) => void,
  ) {
    this.size = input.size;
    this.end = start + size;
    this.isLast = this.end === input.size;
    this.bytes = new Uint8Array(input.slice(start, this.end));
  }

  slice(start: number, end: number): Uint8Array {
    return this.bytes.subarray(start - this.start, end - this.start);
  }

  /** Ends with all the member's checks passed, or throws. */
  *repair(): RecoveryTask {
    const { bytes, decoder } = this;
    if (bytes.length < MIN_MEMBER_SIZE) throw this.cutOff();
    // The magic, the version and the first LZMA byte can each have only one value.
    const header = createMemberHeader(0);
    for (let index = 0; index < MemberHeader.DictionaryIndex; index++) this.change(index, header[index]);
    this.change(MemberHeader.Size, 0);

    const trailer = readTrailer(bytes, bytes.length);
    const hasTrailer = trailer.memberSize === bytes.length;
    const dictionarySize = dictionarySizeIn(bytes);
    if (dictionarySize === 0) {
      if (yield* this.mendDictionary(trailer)) return;
      throw this.hopeless('its dictionary size is not valid, and that is not its only fault', this.start);
    }

    const dataEnd = this.end - Trailer.Size;
    decoder.begin(this.start, dictionarySize);
    const stop = yield* decoder.run(this, dataEnd);
    const failure = stop === StopReason.NeedInput ? dataEnd : decoder.position;
    if (stop === StopReason.EndMarker && failure === dataEnd && this.mendTrailer()) return;
    if (!hasTrailer && stop === StopReason.NeedInput) throw this.cutOff();
    if (!hasTrailer || !isPossible(trailer, bytes.length)) {
      throw this.hopeless('its trailer is lost or damaged, by more than one byte or along with its data', failure);
    }
    if (stop === StopReason.BeyondDictionary && (yield* this.mendDictionary(trailer))) return;

    const [blank] = findBlanks(bytes, MemberHeader.Size, bytes.length - Trailer.Size);
    if (blank) throw this.hopeless(`${blank[1] - blank[0]} bytes in a row are wiped`, this.start + blank[0]);
    const trials = new TrialDecoder(decoder, dictionarySize, this.start, dataEnd, trailer.dataSize);
    for (const search of planSearches(this.start, dataEnd, stop, failure)) {
      if (yield* this.mendData(trials, failure, search)) return;
    }
    throw this.hopeless('no change to one byte that was tried makes it pass its checks', failure);
  }

  /** Whether the trailer now agrees with the data that has been decoded. */
  private mendTrailer(): boolean {
    const origin = this.bytes.length - Trailer.Size;
    const right = createTrailer(this.decoder.summary());
    const wrong = [...right.keys()].filter((index) => right[index] !== this.bytes[origin + index]);
    if (wrong.length === 1) this.change(origin + wrong[0], right[wrong[0]]);
    return wrong.length <= 1;
  }

  /** Any size that is large enough mends the member. One bit away from a usual size, that was the original. */
  private *mendDictionary({ dataSize }: MemberSummary): RecoveryTask<boolean> {
    const { decoder } = this;
    const stored = this.bytes[MemberHeader.DictionaryIndex];
    const sizes = usualDictionarySizes(dataSize).filter(
      (size) => size > dictionarySizeIn(this.bytes) && size <= decoder.largestDictionary,
    );
    const likely = sizes.slice(0, -1).filter((size) => isOneBitApart(encodeDictionaryByte(size), stored));
    for (const size of [...likely, ...sizes.slice(-1)]) {
      decoder.begin(this.start, size);
      if (!this.passes(yield* decoder.run(this, this.end - Trailer.Size))) continue;
      this.change(MemberHeader.DictionaryIndex, encodeDictionaryByte(size));
      return true;
    }
    return false;
  }

  private *mendData(trials: TrialDecoder, failure: number, search: ByteSearch): RecoveryTask<boolean> {
    const { bytes, decoder, start } = this;
    const workLimit = trials.work + search.maxWork;
    let shortfalls = 0;
    for (let position = search.last; position >= search.first; position--) {
      const stored = bytes[position - start];
      for (const mask of search.masks) {
        bytes[position - start] = stored ^ mask;
        const stop = yield* trials.run(this, Math.min(position, this.lastTried), position);
        this.lastTried = position;
        bytes[position - start] = stored;
        if (this.passes(stop)) {
          this.change(position - start, stored ^ mask);
          return true;
        }
        shortfalls = stop === StopReason.NeedInput || decoder.position >= failure ? 0 : shortfalls + 1;
        if (shortfalls > search.patience || trials.work > workLimit) return false;
      }
      yield NO_PROGRESS;
    }
    return false;
  }

  private passes(stop: StopReason): boolean {
    return this.decoder.position + Trailer.Size === this.end && !this.decoder.faultAt(stop, this, this.end);
  }

  private change(index: number, to: number): void {
    const from = this.bytes[index];
    if (from !== to) this.report?.({ position: this.start + index, from, to });
    this.bytes[index] = to;
  }

  private cutOff(): LzipError {
    return this.hopeless('it is cut off', this.end, this.isLast ? Errno.UnexpectedEof : Errno.DataError);
  }

  private hopeless(reason: string, position: number, errno = Errno.DataError): LzipError {
    return errorAt(`cannot mend member ${this.number}, at byte ${this.start}: ${reason}`, errno, position);
  }
}
