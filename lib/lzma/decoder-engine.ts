import { LzmaDecoder, StopReason } from '../codec/decode/index.js';
import { Dictionary, type Properties } from '../codec/model.js';
import type { FilterSetting } from '../filters/catalog.js';
import { FilteredOutput } from '../filters/filtered-output.js';
import { DecoderEngine, type DecoderSettings } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import { foreignInput } from '../polling/failure.js';
import { corruptData, failureFromStop } from './corruption.js';
import { LzmaHeader, readSizes, whyNotLzma } from './header.js';
import { decodeProperties } from './properties.js';
import type { RawSizes } from './raw-options.js';

/** The part of the stream that the next input bytes belong to. */
const enum LzmaField {
  /** The header or, once the stream has ended, trailing data. */
  Header,
  Data,
  /**
   * The range coder's last byte, once the declared data size is reached. If the run does not end cleanly there, an end
   * marker must follow.
   */
  EndBySize,
  /** An end marker that follows data of a declared size. */
  LateMarker,
  /** The range coder's last byte, after an end marker. */
  EndByMarker,
}

/** The contents of a header. `dataSize` is Infinity if it is unknown. */
interface HeaderFields extends RawSizes {
  readonly properties: Properties;
}

/** Decodes the single stream of an .lzma file, or raw LZMA, as its bytes arrive. */
export class LzmaFileDecoderEngine extends DecoderEngine {
  private nextField = LzmaField.Header;
  private dictionarySize = 0;
  /** The declared size of the uncompressed data, or Infinity if it is unknown. */
  private dataSize = 0;
  /** How many bytes have been decoded, including any that the filters still hold back. */
  private decodedSize = 0;
  /** Buffers the output for `read` if there are filters. Without filters, `read` takes it straight from the window. */
  private readonly filtered: FilteredOutput | null;

  /** A raw stream has no header, so `rawHeader` supplies the values that one would hold. */
  constructor(
    settings: DecoderSettings,
    private readonly filters: readonly FilterSetting[],
    private readonly rawHeader?: HeaderFields,
  ) {
    const lzma = new LzmaDecoder();
    const filtered = filters.length > 0 ? new FilteredOutput() : null;
    super(settings, lzma, filtered ?? lzma.window);
    this.filtered = filtered;
  }

  protected isBetweenMembers(): boolean {
    return this.nextField === LzmaField.Header;
  }

  protected canStep(): boolean {
    if (this.nextField !== LzmaField.Header) return !this.needsInput;
    const expectsHeader = !this.sawMember && !this.rawHeader;
    return this.canCheckHeader(expectsHeader ? LzmaHeader.Size + 1 : 1);
  }

  protected mustPause(budget: number): boolean {
    if (this.nextField === LzmaField.Data && budget <= 0) return true;
    return (this.nextField === LzmaField.Data || this.nextField === LzmaField.LateMarker) && this.outputRoom() <= 0;
  }

  protected step(budget: number): number {
    if (this.nextField === LzmaField.Data) return this.readData(budget);
    if (this.nextField === LzmaField.LateMarker) return this.readData(1);
    if (this.nextField === LzmaField.Header) this.readHeader();
    else this.readEnd();
    return 0;
  }

  protected resetMemberState(): void {
    this.nextField = LzmaField.Header;
    this.filtered?.clear();
  }

  private outputRoom(): number {
    return (this.filtered ?? this.lzma.window).room();
  }

  private readHeader(): void {
    if (this.sawMember) return this.fail(Errno.HeaderError, 'trailing data after the stream');
    if (this.rawHeader) return this.startStream(this.rawHeader);
    // The extra byte is the range coder's first. It is 0 in a valid stream, which helps to recognize the format.
    const bytes = this.input.peek(LzmaHeader.Size + 1);
    const reason = whyNotLzma(bytes);
    if (reason) return this.failWith(foreignInput(`not lzma data: ${reason}`, bytes));
    if (bytes.length < LzmaHeader.Size) return this.waitOrFail('the header');
    this.consume(LzmaHeader.Size);
    this.startStream({ properties: decodeProperties(bytes[0]), ...readSizes(bytes) });
  }

  private startStream({ properties, dictionarySize, dataSize }: HeaderFields): void {
    this.sawMember = true;
    this.dictionarySize = Math.max(dictionarySize, Dictionary.MinSize);
    this.dataSize = dataSize;
    this.decodedSize = 0;
    this.filtered?.startBlock(this.filters);
    if (!this.checkDictionaryLimit(this.dictionarySize)) return;
    this.lzma.window.reset(this.dictionarySize);
    this.lzma.resetModel(properties);
    this.nextField = this.dataSize > 0 ? LzmaField.Data : LzmaField.EndBySize;
  }

  /** Decodes about `budget` bytes, or fewer, and returns how many it decoded. */
  private readData(budget: number): number {
    const { input, lzma } = this;
    const { window } = lzma;
    const remaining = this.dataSize - this.decodedSize;
    this.useWasmIfWorthwhile();
    // With no data left, the limit must still allow one symbol, so that an end marker can be decoded.
    const limit = window.makeRoom(Math.min(budget, remaining || 1, this.outputRoom()));
    const inputStart = input.start;
    const start = window.position;
    const stop = lzma.decode(input, limit);
    const isTooLong = window.position - start > remaining;
    if (isTooLong) window.position = start + remaining;
    const count = window.position - start;
    const isMarker =
      stop === StopReason.EndMarker || stop === StopReason.FlushMarker || stop === StopReason.UnknownMarker;
    const isLast = remaining === Infinity ? isMarker : count === remaining;
    this.addOutput(start, isLast);
    this.memberIn += input.start - inputStart;

    if (isTooLong) this.failWith(corruptData(`it goes on past ${this.sizeSource()}, ${this.dataSize}`));
    else if (isMarker) this.acceptMarker();
    else if (stop !== StopReason.Limit) this.handleStop(stop);
    else if (count > 0 && count === remaining) this.nextField = LzmaField.EndBySize;
    return count;
  }

  /**
   * Outputs the newly decoded bytes, from `start` to the window's position. `isLast` makes the filters release the
   * bytes that they hold back.
   */
  private addOutput(start: number, isLast: boolean): void {
    const { window } = this.lzma;
    const count = window.position - start;
    this.decodedSize += count;
    if (this.filtered) {
      this.memberOut += this.filtered.append(window.bytes.subarray(start, window.position), isLast);
    } else {
      window.unread += count;
      this.memberOut += count;
    }
  }

  /** Returns the words that an error message uses for the source of the declared data size. */
  private sizeSource(): string {
    return this.rawHeader ? 'the option size' : "the header's size";
  }

  /** Handles a marker. Only lzip gives a meaning to a marker's length, so here every marker ends the stream. */
  private acceptMarker(): void {
    // The codec expects a new run after what lzip would call a flush marker, but none follows here.
    this.lzma.rangeStarted = true;
    const { dataSize, decodedSize } = this;
    if (dataSize === Infinity || dataSize === decodedSize) this.nextField = LzmaField.EndByMarker;
    else this.failWith(corruptData(`it ends after ${decodedSize} bytes, but ${this.sizeSource()} is ${dataSize}`));
  }

  private readEnd(): void {
    const inputStart = this.input.start;
    const stop = this.lzma.endRun(this.input);
    this.memberIn += this.input.start - inputStart;
    if (stop === StopReason.CleanEnd) {
      this.memberEnded = true;
      this.nextField = LzmaField.Header;
    } else if (stop === StopReason.UncleanEnd && this.nextField === LzmaField.EndBySize) {
      this.nextField = LzmaField.LateMarker;
    } else {
      this.handleStop(stop);
    }
  }

  private handleStop(stop: StopReason): void {
    if (stop === StopReason.NeedInput) this.waitOrFail('the data');
    else this.failWith(failureFromStop(stop, this.lzma.window, this.dictionarySize));
  }
}
