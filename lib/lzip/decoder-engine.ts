import { Errno } from '../polling/errno.js';
import { updateCrc32 } from '../polling/crc32.js';
import { checkHeader, countMagicBytes, decodeDictionarySize, Header, isHeaderAt } from './header.js';
import { checkTrailer, Trailer } from './trailer.js';
import { withPosition } from '../polling/lzip-error.js';
import { ByteQueue } from '../lzma/byte-queue.js';
import { LzmaDecoder, RANGE_START_SIZE, Stop } from '../lzma/decode/index.js';
import { type Engine, type Failure, failureFromException } from '../polling/polling-coder.js';

const INPUT_CAPACITY = 1 << 16;
/** Before `finish`, a header is judged only with this many bytes in hand. */
const MEMBER_START_SIZE = Header.Size + RANGE_START_SIZE;
/** A flush marker gives no data, yet takes time: it counts as this many bytes of work. */
const MARKER_WORK = 16;

const DAMAGE: Partial<Record<Stop, string>> = {
  [Stop.UnknownMarker]: 'unknown marker',
  [Stop.BeyondDictionary]: 'match distance beyond the dictionary',
  [Stop.BeyondData]: 'match distance beyond the start of the data',
  [Stop.NonzeroFirstByte]: 'nonzero first LZMA byte, which needs the legacy option',
};

/** What the next input bytes are. */
const enum Phase {
  Header,
  /** Anything, until a valid header turns up. */
  Search,
  Data,
  Trailer,
  /** None of this member's: it has been checked, and its data is being read out. */
  MemberEnd,
}

/** The decoder's options, checked and with their defaults. */
export interface DecoderSettings {
  readonly maxDictionarySize: number;
  readonly legacy: boolean;
  readonly workLimit: number;
}

/** Walks through the members of an lzip stream as its bytes arrive. */
export class DecoderEngine implements Engine {
  failure: Failure | null = null;
  /** From the latest header with a good magic, even if its other fields were refused. */
  version = 0;
  dictionarySize = 0;
  /** Of the member's data so far, as an int32. */
  crc = 0;

  private readonly settings: DecoderSettings;
  private readonly input = new ByteQueue();
  private readonly lzma: LzmaDecoder;
  private phase = Phase.Header;
  private finishing = false;
  private sawMember = false;
  /** Whether the data phase has used up the input: nothing more comes without a `write` or `finish`. */
  private starved = false;
  /** Short trailing data counts as consumed, as in C, but `unusedInput` gives it back. */
  private countedTrailingSize = 0;
  private memberIn = 0;
  private memberOut = 0;
  private earlierIn = 0;
  private earlierOut = 0;

  constructor(settings: DecoderSettings) {
    this.settings = settings;
    this.lzma = new LzmaDecoder(settings.legacy);
  }

  writeSize(): number {
    return this.finishing ? 0 : INPUT_CAPACITY - this.input.length;
  }

  write(buffer: Uint8Array, offset: number, size: number): number {
    let taken = 0;
    // A search frees the room that it has just filled, so it goes on taking.
    do {
      const count = Math.min(size - taken, this.writeSize());
      this.input.append(buffer.subarray(offset + taken, offset + taken + count));
      taken += count;
      if (count > 0) this.starved = false;
      if (this.phase === Phase.Search) this.search();
    } while (this.phase === Phase.Search && taken < size);
    return taken;
  }

  read(buffer: Uint8Array | null, offset: number, size: number): number {
    const { window } = this.lzma;
    if (this.memberFinished()) this.leaveMember(Phase.Header);
    let budget = this.settings.workLimit;
    let given = 0;
    do {
      budget = this.advance(budget);
      // The last byte waits until we know whether the member ends with it.
      const ready = this.canAdvance() ? Math.max(window.unread - 1, 0) : window.unread;
      const count = Math.min(ready, size - given);
      window.take(buffer, offset + given, count);
      given += count;
    } while (given < size && budget > 0 && this.canAdvance());
    return this.failure && given === 0 && window.unread === 0 ? -1 : given;
  }

  finish(): void {
    this.finishing = true;
    this.starved = false;
    if (this.phase === Phase.Search) this.search();
  }

  /** Goes back to the state of a new decoder, but keeps the storage. */
  reset(): void {
    this.input.start = this.input.end;
    this.leaveMember(Phase.Header);
    this.finishing = this.sawMember = false;
    this.earlierIn = this.earlierOut = this.version = this.dictionarySize = 0;
  }

  /** Drops the current member, and any error, and looks for the next header. */
  syncToMember(): void {
    this.leaveMember(Phase.Search);
    this.search();
  }

  release(): void {
    this.lzma.release();
  }

  finished(): boolean {
    const betweenMembers = this.phase === Phase.Header || this.memberFinished();
    return this.finishing && this.sawMember && betweenMembers && this.input.length === 0;
  }

  memberFinished(): boolean {
    return this.phase === Phase.MemberEnd && this.lzma.window.unread === 0 && !this.failure;
  }

  hasWork(): boolean {
    return this.lzma.window.unread > 0 || (this.phase === Phase.MemberEnd ? this.isHeaderDue() : this.canAdvance());
  }

  dataPosition(): number {
    return this.memberOut;
  }

  memberPosition(): number {
    return this.memberIn;
  }

  totalInSize(): number {
    return this.earlierIn + this.memberIn;
  }

  totalOutSize(): number {
    return this.earlierOut + this.memberOut;
  }

  /** A copy of the input that has not been consumed. */
  unusedInput(): Uint8Array {
    return this.input.bytes.slice(this.input.start - this.countedTrailingSize, this.input.end);
  }

  private isHeaderDue(): boolean {
    const { length } = this.input;
    return this.finishing ? length > 0 || !this.sawMember : length >= MEMBER_START_SIZE;
  }

  private trailerSize(): number {
    return this.version === 0 ? Trailer.LegacySize : Trailer.Size;
  }

  /** Whether the input in hand lets the current member go further. */
  private canAdvance(): boolean {
    if (this.failure) return false;
    if (this.phase === Phase.Data) return !this.starved;
    if (this.phase === Phase.Header) return this.isHeaderDue();
    return this.phase === Phase.Trailer && (this.finishing || this.input.length >= this.trailerSize());
  }

  /** Works until the input, the window's room or the budget runs out. Gives what is left of the budget. */
  private advance(budget: number): number {
    try {
      while (this.canAdvance()) {
        if (this.phase === Phase.Header) this.readHeader();
        else if (this.phase === Phase.Trailer) this.readTrailer();
        else if (budget > 0 && this.lzma.window.room() > 0) budget -= this.readData(budget);
        else break;
      }
    } catch (error) {
      // Caught here so that what was decoded before is still handed out.
      this.failure = failureFromException(error);
    }
    return budget;
  }

  private readHeader(): void {
    const { legacy, maxDictionarySize } = this.settings;
    const bytes = this.input.peek(INPUT_CAPACITY);
    if (bytes.length >= Header.Size && countMagicBytes(bytes) === Header.VersionIndex) {
      this.version = bytes[Header.VersionIndex];
      this.dictionarySize = decodeDictionarySize(bytes[Header.DictionaryIndex]);
    }
    const problem = checkHeader(bytes, !this.sawMember, legacy);
    if (problem) {
      const start = this.totalInSize();
      this.consume(problem.position);
      if (problem.errno !== Errno.HeaderError) return this.fail(problem.errno, problem.message);
      this.countedTrailingSize = problem.position;
      return this.fail(problem.errno, problem.message, start);
    }
    this.sawMember = true;
    if (bytes.length < MEMBER_START_SIZE) return this.failAtEnd('data');
    this.consume(Header.Size);
    if (this.dictionarySize > maxDictionarySize) {
      return this.fail(
        Errno.MemError,
        `dictionary size ${this.dictionarySize} is over maxDictionarySize, ${maxDictionarySize}`,
      );
    }
    this.lzma.reset(this.dictionarySize | 0);
    this.starved = false;
    this.phase = Phase.Data;
  }

  /** Decodes one run of symbols, and gives the work done. */
  private readData(budget: number): number {
    const input = this.input;
    const lzma = this.lzma;
    const { window } = lzma;
    const limit = window.makeRoom(budget) | 0;
    const inputStart = input.start;
    const start = window.position;
    const stop = lzma.decode(input, limit);
    const count = window.position - start;
    this.crc = updateCrc32(this.crc, window.view, start, window.position);
    window.unread += count;
    this.memberOut += count;
    this.memberIn += input.start - inputStart;

    const damage = DAMAGE[stop];
    if (damage) this.fail(Errno.DataError, `corrupt data: ${damage}`);
    else if (stop === Stop.EndMarker) this.phase = Phase.Trailer;
    else if (stop === Stop.FlushMarker) return count + MARKER_WORK;
    else if (stop === Stop.NeedInput && this.finishing) this.failAtEnd('data');
    else if (stop === Stop.NeedInput) this.starved = true;
    return count;
  }

  private readTrailer(): void {
    const trailer = this.input.peek(this.trailerSize());
    if (trailer.length < this.trailerSize()) return this.failAtEnd('trailer');
    this.consume(trailer.length);
    const mismatch = checkTrailer(trailer, {
      crc: this.crc >>> 0,
      dataSize: this.memberOut,
      memberSize: this.memberIn,
    });
    if (mismatch) this.fail(Errno.DataError, mismatch);
    else this.phase = Phase.MemberEnd;
  }

  /** Skips input up to a valid header. Until `finish`, it keeps the last bytes, which may begin one. */
  private search(): void {
    const input = this.input;
    const last = input.end - Header.Size;
    let index = input.start;
    while (index <= last && !isHeaderAt(input.bytes, index, this.settings.legacy)) index++;
    if (index <= last || this.finishing) this.phase = Phase.Header;
    if (index > last && this.finishing) index = input.end;
    this.earlierIn += index - input.start;
    input.start = index;
  }

  private leaveMember(next: Phase): void {
    this.earlierIn += this.memberIn;
    this.earlierOut += this.memberOut - this.lzma.window.unread;
    this.memberIn = this.memberOut = this.crc = this.countedTrailingSize = this.lzma.window.unread = 0;
    this.failure = null;
    this.phase = next;
  }

  private consume(count: number): void {
    this.input.start += count;
    this.memberIn += count;
  }

  private failAtEnd(part: string): void {
    this.consume(this.input.length);
    this.fail(Errno.UnexpectedEof, `input ends in a member's ${part}`);
  }

  private fail(errno: Errno, cause: string, position = this.totalInSize()): void {
    this.failure = { errno, message: withPosition(cause, position) };
  }
}
