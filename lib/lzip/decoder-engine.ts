import { LzmaDecoder, RANGE_START_SIZE, Stop } from '../codec/decode/index.js';
import { updateCrc32From } from '../checks/window-crc.js';
import { DAMAGE, DecodingEngine, type Limits } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import { checkHeader, countMagicBytes, decodeDictionarySize, Header, isHeaderAt } from './header.js';
import { checkTrailer, Trailer } from './trailer.js';

/** Before `finish`, a header is judged only with this many bytes in hand. */
const MEMBER_START_SIZE = Header.Size + RANGE_START_SIZE;
/** A flush marker gives no data, yet takes time: it counts as this many bytes of work. */
const MARKER_WORK = 16;

/** What the next input bytes are. */
const enum Phase {
  Header,
  /** Anything, until a valid header turns up. */
  Search,
  Data,
  Trailer,
}

/** Walks through the members of an lzip stream as its bytes arrive. */
export class DecoderEngine extends DecodingEngine {
  /** From the latest header with a good magic, even if its other fields were refused. */
  version = 0;
  dictionarySize = 0;
  /** Of the member's data so far, as an int32. */
  crc = 0;

  private phase = Phase.Header;
  /** Short trailing data counts as consumed, as in C, but `unusedInput` gives it back. */
  private countedTrailingSize = 0;

  /** True if the input in hand must end with a whole symbol. If it does not, the stream cannot go on. */
  endsWithSymbol = false;

  constructor(
    limits: Limits,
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
      if (this.phase === Phase.Search) this.search();
    } while (this.phase === Phase.Search && taken < size);
    return taken;
  }

  override finish(): void {
    super.finish();
    if (this.phase === Phase.Search) this.search();
  }

  override reset(): void {
    super.reset();
    this.version = this.dictionarySize = 0;
  }

  /** Drops the current member, and any error, and looks for the next header. */
  syncToMember(): void {
    this.leaveMember();
    this.phase = Phase.Search;
    this.search();
  }

  override unusedInput(): Uint8Array<ArrayBuffer> {
    return this.input.bytes.slice(this.input.start - this.countedTrailingSize, this.input.end);
  }

  protected isBetweenMembers(): boolean {
    return this.phase === Phase.Header;
  }

  protected canStep(): boolean {
    if (this.phase === Phase.Data) return !this.starved;
    if (this.phase === Phase.Header) return this.isHeaderDue(MEMBER_START_SIZE);
    return this.phase === Phase.Trailer && (this.finishing || this.input.length >= this.trailerSize());
  }

  protected mustPause(budget: number): boolean {
    return this.phase === Phase.Data && (budget <= 0 || this.lzma.window.room() <= 0);
  }

  protected step(budget: number): number {
    if (this.phase === Phase.Data) return this.readData(budget);
    if (this.phase === Phase.Header) this.readHeader();
    else this.readTrailer();
    return 0;
  }

  protected forgetMember(): void {
    this.crc = this.countedTrailingSize = 0;
    this.phase = Phase.Header;
  }

  private trailerSize(): number {
    return this.version === 0 ? Trailer.LegacySize : Trailer.Size;
  }

  private readHeader(): void {
    const bytes = this.input.peek(Infinity);
    if (bytes.length >= Header.Size && countMagicBytes(bytes) === Header.VersionIndex) {
      this.version = bytes[Header.VersionIndex];
      this.dictionarySize = decodeDictionarySize(bytes[Header.DictionaryIndex]);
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
    if (bytes.length < MEMBER_START_SIZE) return this.starve("a member's data");
    this.consume(Header.Size);
    if (!this.admitDictionary(this.dictionarySize)) return;
    this.lzma.reset(this.dictionarySize | 0);
    this.phase = Phase.Data;
  }

  /** Decodes one run of symbols, and gives the work done. */
  private readData(budget: number): number {
    const { input, lzma } = this;
    const { window } = lzma;
    this.speedUpIfWorthIt();
    const limit = window.makeRoom(budget) | 0;
    const inputStart = input.start;
    const start = window.position;
    const stop = lzma.decode(input, limit, input.length, this.endsWithSymbol);
    const count = window.position - start;
    this.crc = updateCrc32From(this.crc, lzma, start);
    window.unread += count;
    this.memberOut += count;
    this.memberIn += input.start - inputStart;

    if (stop === Stop.FlushMarker) return count + MARKER_WORK;
    if (stop === Stop.NeedInput) this.starve("a member's data");
    else if (stop === Stop.EndMarker) this.phase = Phase.Trailer;
    else if (stop !== Stop.Limit) {
      const remedy = stop === Stop.NonzeroFirstByte ? 'legacy' : undefined;
      this.failWith({ errno: Errno.DataError, cause: `corrupt data: ${DAMAGE[stop] ?? 'unknown marker'}`, remedy });
    }
    return count;
  }

  private readTrailer(): void {
    const trailer = this.input.peek(this.trailerSize());
    if (trailer.length < this.trailerSize()) return this.starve("a member's trailer");
    this.consume(trailer.length);
    const mismatch = checkTrailer(trailer, {
      crc: this.crc >>> 0,
      dataSize: this.memberOut,
      memberSize: this.memberIn,
    });
    if (mismatch) return this.fail(Errno.DataError, mismatch);
    this.memberEnded = true;
    this.phase = Phase.Header;
  }

  /** Skips input up to a valid header. Until `finish`, it keeps the last bytes, which may begin one. */
  private search(): void {
    const input = this.input;
    const last = input.end - Header.Size;
    let index = input.start;
    while (index <= last && !isHeaderAt(input.bytes, index, this.legacy)) index++;
    if (index <= last || this.finishing) this.phase = Phase.Header;
    if (index > last && this.finishing) index = input.end;
    this.earlierIn += index - input.start;
    input.start = index;
  }
}
