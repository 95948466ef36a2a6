import { LzmaDecoder, RANGE_START_SIZE, StopReason } from '../codec/decode/index.js';
import { updateCrc32From } from '../checks/window-crc.js';
import { CORRUPTION_MESSAGES, DecoderEngine, type DecoderSettings } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import { checkHeader, countMagicBytes, decodeDictionaryByte, MemberHeader, isHeaderAt } from './header.js';
import { checkTrailer, Trailer } from './trailer.js';

/** Before `finish`, a header is judged only with this many bytes in hand. */
const MEMBER_START_SIZE = MemberHeader.Size + RANGE_START_SIZE;
/** A flush marker gives no data, yet takes time: it counts as this many bytes of work. */
const MARKER_WORK = 16;

/** What the next input bytes are. */
const enum LzipField {
  Header,
  /** Anything, until a valid header turns up. */
  Search,
  Data,
  Trailer,
}

/** Walks through the members of an lzip stream as its bytes arrive. */
export class LzipDecoderEngine extends DecoderEngine {
  /** From the latest header with a good magic, even if its other fields were refused. */
  version = 0;
  dictionarySize = 0;
  /** Of the member's data so far, as an int32. */
  crc = 0;

  private phase = LzipField.Header;
  /** Short trailing data counts as consumed, as in C, but `unusedInput` gives it back. */
  private countedTrailingSize = 0;

  /** True if the input in hand must end with a whole symbol. If it does not, the stream cannot go on. */
  endsWithSymbol = false;

  constructor(
    limits: DecoderSettings,
    private readonly legacy: boolean,
  ) {
    const lzma = new LzmaDecoder(legacy);
    super(limits, lzma, lzma.window);
  }

  override write(buffer: Uint8Array, offset: number, size: number): number {
    let taken = 0;
    // A search frees the room that it has just filled, so it goes on taking.
    do {
      taken += super.write(buffer, offset + taken, size - taken);
      if (this.phase === LzipField.Search) this.search();
    } while (this.phase === LzipField.Search && taken < size);
    return taken;
  }

  override finish(): void {
    super.finish();
    if (this.phase === LzipField.Search) this.search();
  }

  override reset(): void {
    super.reset();
    this.version = this.dictionarySize = 0;
  }

  /** Drops the current member, and any error, and looks for the next header. */
  syncToMember(): void {
    this.leaveMember();
    this.phase = LzipField.Search;
    this.search();
  }

  override unusedInput(): Uint8Array<ArrayBuffer> {
    return this.input.bytes.slice(this.input.start - this.countedTrailingSize, this.input.end);
  }

  protected isBetweenMembers(): boolean {
    return this.phase === LzipField.Header;
  }

  protected canStep(): boolean {
    if (this.phase === LzipField.Data) return !this.needsInput;
    if (this.phase === LzipField.Header) return this.isHeaderDue(MEMBER_START_SIZE);
    return this.phase === LzipField.Trailer && (this.finishing || this.input.length >= this.trailerSize());
  }

  protected mustPause(budget: number): boolean {
    return this.phase === LzipField.Data && (budget <= 0 || this.lzma.window.room() <= 0);
  }

  protected step(budget: number): number {
    if (this.phase === LzipField.Data) return this.readData(budget);
    if (this.phase === LzipField.Header) this.readHeader();
    else this.readTrailer();
    return 0;
  }

  protected forgetMember(): void {
    this.crc = this.countedTrailingSize = 0;
    this.phase = LzipField.Header;
  }

  private trailerSize(): number {
    return this.version === 0 ? Trailer.LegacySize : Trailer.Size;
  }

  private readHeader(): void {
    const bytes = this.input.peek(Infinity);
    if (bytes.length >= MemberHeader.Size && countMagicBytes(bytes) === MemberHeader.VersionIndex) {
      this.version = bytes[MemberHeader.VersionIndex];
      this.dictionarySize = decodeDictionaryByte(bytes[MemberHeader.DictionaryIndex]);
    }
    const problem = checkHeader(bytes, !this.sawMember, this.legacy);
    if (problem) {
      const start = this.totalInSize();
      this.consume(problem.consumed);
      if (problem.errno !== Errno.HeaderError) return this.failWith(problem);
      this.countedTrailingSize = problem.consumed;
      return this.failWith(problem, start);
    }
    this.sawMember = true;
    if (bytes.length < MEMBER_START_SIZE) return this.needInput("a member's data");
    this.consume(MemberHeader.Size);
    if (!this.checkDictionaryLimit(this.dictionarySize)) return;
    this.lzma.reset(this.dictionarySize | 0);
    this.phase = LzipField.Data;
  }

  /** Decodes one run of symbols, and gives the work done. */
  private readData(budget: number): number {
    const { input, lzma } = this;
    const { window } = lzma;
    this.useWasmIfWorthwhile();
    const limit = window.makeRoom(budget) | 0;
    const inputStart = input.start;
    const start = window.position;
    const stop = lzma.decode(input, limit, input.length, this.endsWithSymbol);
    const count = window.position - start;
    this.crc = updateCrc32From(this.crc, lzma, start);
    window.unread += count;
    this.memberOut += count;
    this.memberIn += input.start - inputStart;

    if (stop === StopReason.FlushMarker) return count + MARKER_WORK;
    if (stop === StopReason.NeedInput) this.needInput("a member's data");
    else if (stop === StopReason.EndMarker) this.phase = LzipField.Trailer;
    else if (stop !== StopReason.Limit) {
      const remedy = stop === StopReason.NonzeroFirstByte ? 'legacy' : undefined;
      this.failWith({
        errno: Errno.DataError,
        cause: `corrupt data: ${CORRUPTION_MESSAGES[stop] ?? 'unknown marker'}`,
        remedy,
      });
    }
    return count;
  }

  private readTrailer(): void {
    const trailer = this.input.peek(this.trailerSize());
    if (trailer.length < this.trailerSize()) return this.needInput("a member's trailer");
    this.consume(trailer.length);
    const mismatch = checkTrailer(trailer, {
      crc: this.crc >>> 0,
      dataSize: this.memberOut,
      memberSize: this.memberIn,
    });
    if (mismatch) return this.fail(Errno.DataError, mismatch);
    this.memberEnded = true;
    this.phase = LzipField.Header;
  }

  /** Skips input up to a valid header. Until `finish`, it keeps the last bytes, which may begin one. */
  private search(): void {
    const input = this.input;
    const last = input.end - MemberHeader.Size;
    let index = input.start;
    while (index <= last && !isHeaderAt(input.bytes, index, this.legacy)) index++;
    if (index <= last || this.finishing) this.phase = LzipField.Header;
    if (index > last && this.finishing) index = input.end;
    this.earlierIn += index - input.start;
    input.start = index;
  }
}
