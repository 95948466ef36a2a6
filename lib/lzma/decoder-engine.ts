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

/** What the next input bytes are. */
const enum LzmaField {
  /** The header, or after the stream, trailing data. */
  Header,
  Data,
  /** The range coder's last byte, once the header's size is reached. If it does not end there, a marker follows. */
  EndBySize,
  LateMarker,
  /** The range coder's last byte, after a marker. */
  EndByMarker,
}

/** What a header says. `dataSize` is Infinity if it is unknown. */
interface HeaderFields {
  readonly properties: Properties;
  readonly dictionarySize: number;
  readonly dataSize: number;
}

/** Decodes the one stream of an .lzma file as its bytes arrive. */
export class LzmaFileDecoderEngine extends DecoderEngine {
  private phase = LzmaField.Header;
  private dictionarySize = 0;
  /** Infinity if the header has none. */
  private dataSize = 0;
  /** The data that has been decoded, with any that the filters still hold back. */
  private decodedSize = 0;
  /** Where the data waits for `read` if there are filters. Without them it waits in the window. */
  private readonly filtered: FilteredOutput | null;

  /** A raw stream has its header's `fields` given. */
  constructor(
    limits: DecoderSettings,
    private readonly filters: readonly FilterSetting[],
    private readonly fields?: HeaderFields,
  ) {
    const lzma = new LzmaDecoder();
    const filtered = filters.length > 0 ? new FilteredOutput() : null;
    super(limits, lzma, filtered ?? lzma.window);
    this.filtered = filtered;
  }

  protected isBetweenMembers(): boolean {
    return this.phase === LzmaField.Header;
  }

  protected canStep(): boolean {
    return this.phase === LzmaField.Header
      ? this.isHeaderDue(this.sawMember || this.fields ? 1 : LzmaHeader.Size + 1)
      : !this.needsInput;
  }

  protected mustPause(budget: number): boolean {
    if (this.phase === LzmaField.Data && budget <= 0) return true;
    return (this.phase === LzmaField.Data || this.phase === LzmaField.LateMarker) && this.outputRoom() <= 0;
  }

  protected step(budget: number): number {
    if (this.phase === LzmaField.Data) return this.readData(budget);
    if (this.phase === LzmaField.LateMarker) return this.readData(1);
    if (this.phase === LzmaField.Header) this.readHeader();
    else this.readEnd();
    return 0;
  }

  protected forgetMember(): void {
    this.phase = LzmaField.Header;
    this.filtered?.clear();
  }

  private outputRoom(): number {
    return (this.filtered ?? this.lzma.window).room();
  }

  private readHeader(): void {
    if (this.sawMember) return this.fail(Errno.HeaderError, 'trailing data after the stream');
    if (this.fields) return this.startStream(this.fields);
    const bytes = this.input.peek(LzmaHeader.Size + 1);
    const oddity = whyNotLzma(bytes);
    if (oddity) return this.failWith(foreignInput(`not lzma data: ${oddity}`, bytes));
    if (bytes.length < LzmaHeader.Size) return this.needInput('the header');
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
    this.phase = this.dataSize > 0 ? LzmaField.Data : LzmaField.EndBySize;
  }

  private readData(budget: number): number {
    const { input, lzma } = this;
    const { window } = lzma;
    const left = this.dataSize - this.decodedSize;
    this.useWasmIfWorthwhile();
    const limit = window.makeRoom(Math.min(budget, left || 1, this.outputRoom()));
    const inputStart = input.start;
    const start = window.position;
    const stop = lzma.decode(input, limit);
    const isTooLong = window.position - start > left;
    if (isTooLong) window.position = start + left;
    const count = window.position - start;
    const isMarker =
      stop === StopReason.EndMarker || stop === StopReason.FlushMarker || stop === StopReason.UnknownMarker;
    this.addOutput(start, count === left || (isMarker && left === Infinity));
    this.memberIn += input.start - inputStart;

    if (isTooLong) this.failWith(corruptData(`it goes on past ${this.sizeSource()}, ${this.dataSize}`));
    else if (isMarker) this.acceptMarker();
    else if (stop !== StopReason.Limit) this.handleStop(stop);
    else if (count > 0 && count === left) this.phase = LzmaField.EndBySize;
    return count;
  }

  /** Passes on the window's bytes from `start`, which have just been decoded. With the last, filters give up what they hold. */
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

  /** Names, in a message, what has said how large the data is. */
  private sizeSource(): string {
    return this.fields ? 'the option size' : "the header's size";
  }

  /** Only lzip gives a marker's length a meaning. Here any marker is the end, and opens no further run. */
  private acceptMarker(): void {
    this.lzma.rangeStarted = true;
    if (this.dataSize === Infinity || this.dataSize === this.decodedSize) this.phase = LzmaField.EndByMarker;
    else
      this.failWith(
        corruptData(`it ends after ${this.decodedSize} bytes, but ${this.sizeSource()} is ${this.dataSize}`),
      );
  }

  private readEnd(): void {
    const inputStart = this.input.start;
    const stop = this.lzma.endRun(this.input);
    this.memberIn += this.input.start - inputStart;
    if (stop === StopReason.CleanEnd) {
      this.memberEnded = true;
      this.phase = LzmaField.Header;
    } else if (stop === StopReason.UncleanEnd && this.phase === LzmaField.EndBySize) {
      this.phase = LzmaField.LateMarker;
    } else {
      this.handleStop(stop);
    }
  }

  private handleStop(stop: StopReason): void {
    if (stop === StopReason.NeedInput) this.needInput('the data');
    else this.failWith(failureFromStop(stop, this.lzma.window, this.dictionarySize));
  }
}
