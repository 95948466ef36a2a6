import { LzmaDecoder, Stop } from '../codec/decode/index.js';
import { Dictionary, type Properties } from '../codec/model.js';
import type { FilterSetting } from '../filters/catalog.js';
import { FilteredOutput } from '../filters/filtered-output.js';
import { DecodingEngine, type Limits } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import { foreignInput } from '../polling/failure.js';
import { corruptData, failureFromStop } from './corruption.js';
import { Header, readSizes, whyForeign } from './header.js';
import { decodeProperties } from './properties.js';

/** What the next input bytes are. */
const enum Phase {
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
export class DecoderEngine extends DecodingEngine {
  private phase = Phase.Header;
  private dictionarySize = 0;
  /** Infinity if the header has none. */
  private dataSize = 0;
  /** The data that has been decoded, with any that the filters still hold back. */
  private decodedSize = 0;
  /** Where the data waits for `read` if there are filters. Without them it waits in the window. */
  private readonly filtered: FilteredOutput | null;

  /** A raw stream has its header's `fields` given. */
  constructor(
    limits: Limits,
    private readonly filters: readonly FilterSetting[],
    private readonly fields?: HeaderFields,
  ) {
    const lzma = new LzmaDecoder();
    const filtered = filters.length > 0 ? new FilteredOutput() : null;
    super(limits, lzma, filtered ?? lzma.window);
    this.filtered = filtered;
  }

  protected isBetweenMembers(): boolean {
    return this.phase === Phase.Header;
  }

  protected canStep(): boolean {
    return this.phase === Phase.Header
      ? this.isHeaderDue(this.sawMember || this.fields ? 1 : Header.Size + 1)
      : !this.starved;
  }

  protected mustPause(budget: number): boolean {
    if (this.phase === Phase.Data && budget <= 0) return true;
    return (this.phase === Phase.Data || this.phase === Phase.LateMarker) && this.outputRoom() <= 0;
  }

  protected step(budget: number): number {
    if (this.phase === Phase.Data) return this.readData(budget);
    if (this.phase === Phase.LateMarker) return this.readData(1);
    if (this.phase === Phase.Header) this.readHeader();
    else this.readEnd();
    return 0;
  }

  protected forgetMember(): void {
    this.phase = Phase.Header;
    this.filtered?.clear();
  }

  private outputRoom(): number {
    return (this.filtered ?? this.lzma.window).room();
  }

  private readHeader(): void {
    if (this.sawMember) return this.fail(Errno.HeaderError, 'trailing data after the stream');
    if (this.fields) return this.startStream(this.fields);
    const bytes = this.input.peek(Header.Size + 1);
    const oddity = whyForeign(bytes);
    if (oddity) return this.failWith(foreignInput(`not lzma data: ${oddity}`, bytes));
    if (bytes.length < Header.Size) return this.starve('the header');
    this.consume(Header.Size);
    this.startStream({ properties: decodeProperties(bytes[0]), ...readSizes(bytes) });
  }

  private startStream({ properties, dictionarySize, dataSize }: HeaderFields): void {
    this.sawMember = true;
    this.dictionarySize = Math.max(dictionarySize, Dictionary.MinSize);
    this.dataSize = dataSize;
    this.decodedSize = 0;
    this.filtered?.startBlock(this.filters);
    if (!this.admitDictionary(this.dictionarySize)) return;
    this.lzma.window.reset(this.dictionarySize);
    this.lzma.resetModel(properties);
    this.phase = this.dataSize > 0 ? Phase.Data : Phase.EndBySize;
  }

  private readData(budget: number): number {
    const { input, lzma } = this;
    const { window } = lzma;
    const left = this.dataSize - this.decodedSize;
    this.speedUpIfWorthIt();
    const limit = window.makeRoom(Math.min(budget, left || 1, this.outputRoom()));
    const inputStart = input.start;
    const start = window.position;
    const stop = lzma.decode(input, limit);
    const isTooLong = window.position - start > left;
    if (isTooLong) window.position = start + left;
    const count = window.position - start;
    const isMarker = stop === Stop.EndMarker || stop === Stop.FlushMarker || stop === Stop.UnknownMarker;
    this.addOutput(start, count === left || (isMarker && left === Infinity));
    this.memberIn += input.start - inputStart;

    if (isTooLong) this.failWith(corruptData(`it goes on past ${this.sizeSource()}, ${this.dataSize}`));
    else if (isMarker) this.acceptMarker();
    else if (stop !== Stop.Limit) this.handleStop(stop);
    else if (count > 0 && count === left) this.phase = Phase.EndBySize;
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
    if (this.dataSize === Infinity || this.dataSize === this.decodedSize) this.phase = Phase.EndByMarker;
    else
      this.failWith(
        corruptData(`it ends after ${this.decodedSize} bytes, but ${this.sizeSource()} is ${this.dataSize}`),
      );
  }

  private readEnd(): void {
    const inputStart = this.input.start;
    const stop = this.lzma.endRun(this.input);
    this.memberIn += this.input.start - inputStart;
    if (stop === Stop.CleanEnd) {
      this.memberEnded = true;
      this.phase = Phase.Header;
    } else if (stop === Stop.UncleanEnd && this.phase === Phase.EndBySize) {
      this.phase = Phase.LateMarker;
    } else {
      this.handleStop(stop);
    }
  }

  private handleStop(stop: Stop): void {
    if (stop === Stop.NeedInput) this.starve('the data');
    else this.failWith(failureFromStop(stop, this.lzma.window, this.dictionarySize));
  }
}
