import { LzmaDecoder, RANGE_START_SIZE, StopReason } from '../codec/decode/index.js';
import { updateCrc32From } from '../checks/window-crc.js';
import { CORRUPTION_MESSAGES, DecoderEngine, type DecoderSettings } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import { checkHeader, countMagicBytes, decodeDictionaryByte, MAGIC, MemberHeader, isHeaderAt } from './header.js';
import { checkTrailer, Trailer } from './trailer.js';

/** Until `finish` is called, a header is checked only once this many bytes are buffered. */
const MEMBER_START_SIZE = MemberHeader.Size + RANGE_START_SIZE;
/** A flush marker produces no data but takes time to decode, so it counts as this many bytes of work. */
const MARKER_WORK = 16;

/** The part of a member that the next input bytes belong to. A saved state holds the number. */
export const enum LzipField {
  Header,
  /** No part: after `syncToMember`, bytes are skipped until a valid header is found. */
  Search,
  Data,
  Trailer,
}

/** The state machine behind `Decoder`. It decodes the members of an lzip stream as their bytes arrive. */
export class LzipDecoderEngine extends DecoderEngine {
  /** This and `dictionarySize` come from the latest header with valid magic bytes, even if it was then rejected. */
  version = 0;
  dictionarySize = 0;
  /** The CRC-32 of the member's data so far, as an int32. */
  crc = 0;

  nextField = LzipField.Header;
  /** The bytes of short trailing data that count as consumed, as in lzlib, but that `unusedInput` still returns. */
  private consumedTrailingSize = 0;

  /** Set for lzlib frames, whose input must end with a whole symbol. If it does not, decoding cannot resume. */
  endsWithSymbol = false;

  constructor(
    settings: DecoderSettings,
    readonly legacy: boolean,
  ) {
    const lzma = new LzmaDecoder(legacy);
    super(settings, lzma, lzma.window);
  }

  override write(buffer: Uint8Array, offset: number, size: number): number {
    let accepted = 0;
    // A header search discards the input that was just buffered, which makes room to accept more.
    do {
      accepted += super.write(buffer, offset + accepted, size - accepted);
      if (this.nextField === LzipField.Search) this.search();
    } while (this.nextField === LzipField.Search && accepted < size);
    return accepted;
  }

  override finish(): void {
    super.finish();
    if (this.nextField === LzipField.Search) this.search();
  }

  override reset(): void {
    super.reset();
    this.version = this.dictionarySize = 0;
  }

  /** Discards the current member and any error, and starts to search for the next header. */
  syncToMember(): void {
    this.leaveMember();
    this.nextField = LzipField.Search;
    this.search();
  }

  override unusedInput(): Uint8Array<ArrayBuffer> {
    return this.input.bytes.slice(this.input.start - this.consumedTrailingSize, this.input.end);
  }

  protected isBetweenMembers(): boolean {
    return this.nextField === LzipField.Header;
  }

  protected canStep(): boolean {
    if (this.nextField === LzipField.Data) return !this.needsInput;
    if (this.nextField === LzipField.Header) return this.canCheckHeader(MEMBER_START_SIZE);
    return this.nextField === LzipField.Trailer && (this.finishing || this.input.length >= this.trailerSize());
  }

  protected mustPause(budget: number): boolean {
    return this.nextField === LzipField.Data && (budget <= 0 || this.lzma.window.room() <= 0);
  }

  protected step(budget: number): number {
    if (this.nextField === LzipField.Data) return this.readData(budget);
    if (this.nextField === LzipField.Header) this.readHeader();
    else this.readTrailer();
    return 0;
  }

  protected resetMemberState(): void {
    this.crc = this.consumedTrailingSize = 0;
    this.nextField = LzipField.Header;
  }

  private trailerSize(): number {
    return this.version === 0 ? Trailer.LegacySize : Trailer.Size;
  }

  private readHeader(): void {
    const bytes = this.input.peek(Infinity);
    if (bytes.length >= MemberHeader.Size && countMagicBytes(bytes) === MAGIC.length) {
      this.version = bytes[MemberHeader.VersionIndex];
      this.dictionarySize = decodeDictionaryByte(bytes[MemberHeader.DictionaryIndex]);
    }
    const problem = checkHeader(bytes, !this.sawMember, this.legacy);
    if (problem) {
      this.consume(problem.consumed);
      // A header error means trailing or non-lzip data, and is reported at its first byte.
      if (problem.errno === Errno.HeaderError) this.consumedTrailingSize = problem.consumed;
      return this.failWith(problem, this.totalInSize() - this.consumedTrailingSize);
    }
    this.sawMember = true;
    if (bytes.length < MEMBER_START_SIZE) return this.waitOrFail("a member's data");
    this.consume(MemberHeader.Size);
    if (!this.checkDictionaryLimit(this.dictionarySize)) return;
    // `| 0`, here and in `readData`, passes the codec an int32 rather than a double.
    this.lzma.reset(this.dictionarySize | 0);
    this.nextField = LzipField.Data;
  }

  /** Decodes about `budget` bytes of LZMA data, or fewer, and returns the work done. */
  private readData(budget: number): number {
    const { input, lzma } = this;
    const { window } = lzma;
    this.useWasmIfWorthwhile();
    const limit = window.makeRoom(budget) | 0;
    const inputStart = input.start;
    const start = window.position;
    const stopReason = lzma.decode(input, limit, input.length, this.endsWithSymbol);
    const count = window.position - start;
    this.crc = updateCrc32From(this.crc, lzma, start);
    window.unread += count;
    this.memberOut += count;
    this.memberIn += input.start - inputStart;

    if (stopReason === StopReason.FlushMarker) return count + MARKER_WORK;
    if (stopReason === StopReason.NeedInput) this.waitOrFail("a member's data");
    else if (stopReason === StopReason.EndMarker) this.nextField = LzipField.Trailer;
    else if (stopReason !== StopReason.Limit) this.failOnSymbol(stopReason);
    return count;
  }

  private failOnSymbol(stopReason: StopReason): void {
    const isRunStart = stopReason === StopReason.NonzeroFirstByte;
    // A writer that stopped after a flush leaves a member that ends where a run would start.
    const isUnfinished = isRunStart && countMagicBytes(this.input.peek(Infinity)) === MAGIC.length;
    const cause = isUnfinished ? 'an unfinished member is followed by another' : CORRUPTION_MESSAGES[stopReason];
    const suggestedOption = isUnfinished ? 'salvage' : isRunStart ? 'legacy' : undefined;
    this.failWith({ errno: Errno.DataError, cause: `corrupt data: ${cause ?? 'unknown marker'}`, suggestedOption });
  }

  private readTrailer(): void {
    const trailer = this.input.peek(this.trailerSize());
    if (trailer.length < this.trailerSize()) return this.waitOrFail("a member's trailer");
    this.consume(trailer.length);
    const actual = { crc: this.crc >>> 0, dataSize: this.memberOut, memberSize: this.memberIn };
    const mismatch = checkTrailer(trailer, actual);
    if (mismatch) return this.fail(Errno.DataError, mismatch);
    this.memberEnded = true;
    this.nextField = LzipField.Header;
  }

  /**
   * Skips input up to a valid header. Until `finish` is called, it keeps the last few bytes, which may be the start of
   * one.
   */
  private search(): void {
    const input = this.input;
    const lastHeaderStart = input.end - MemberHeader.Size;
    let index = input.start;
    while (index <= lastHeaderStart && !isHeaderAt(input.bytes, index, this.legacy)) index++;
    const hasFoundHeader = index <= lastHeaderStart;
    if (hasFoundHeader || this.finishing) this.nextField = LzipField.Header;
    if (!hasFoundHeader && this.finishing) index = input.end;
    this.previousMembersIn += index - input.start;
    input.start = index;
  }
}
