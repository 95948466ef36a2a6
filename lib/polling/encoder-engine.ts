import { ByteQueue } from '../codec/byte-queue.js';
import { copyRange } from '../codec/copy.js';
import { LzmaEncoder, type LzmaSettings } from '../codec/encode/index.js';
import type { Failure } from './failure.js';
import type { Engine } from './polling-coder.js';

const enum OutputBuffer {
  /** A `read` works ahead until this much waits. */
  Capacity = 1 << 16,
}

const enum InputThreshold {
  /** A first flush by this point marks a stream of messages. It is within the lookahead, so no read can have coded any. */
  FirstMessage = 4096,
}

const enum MemberState {
  Open,
  /** The member's last bytes are in `output`, and the window is making room for the next. */
  Ending,
  Ended,
}

/** The encoding side of the polling contract, for any container. A format adds its header, check, flush and ending. */
export abstract class EncoderEngine implements Engine {
  failure: Failure | null = null;
  finishing = false;
  /** What waits for `read`. */
  protected readonly output = new ByteQueue();
  protected readonly lzma: LzmaEncoder;
  /** The member's data that has been coded. */
  protected memberIn = 0;
  private phase = MemberState.Open;
  private flushPending = false;
  private hasBeenRead = false;
  private hasAdvanced = false;
  private memberRead = 0;
  private earlierIn = 0;
  private earlierOut = 0;

  /** The codec writes to `coded`, or else straight to `output`. The format then calls `lzma.startRun`. */
  constructor(
    settings: LzmaSettings,
    private readonly workLimit: number,
    private readonly coded?: ByteQueue,
  ) {
    this.lzma = new LzmaEncoder(settings, coded ?? this.output);
    this.lzma.restart();
  }

  writeSize(): number {
    return this.isDraining() ? 0 : this.lzma.window.room();
  }

  write(buffer: Uint8Array, offset: number, size: number): number {
    const count = Math.min(size, this.writeSize());
    if (count > 0) this.lzma.window.append(buffer, offset, count);
    return count;
  }

  read(buffer: Uint8Array | null, offset: number, size: number): number {
    if (this.failure) return -1;
    const { output } = this;
    this.hasBeenRead = true;
    let budget = this.workLimit;
    let given = 0;
    do {
      while (budget > 0 && this.readable() < OutputBuffer.Capacity && this.canAdvance()) budget -= this.advance(budget);
      const count = Math.min(this.readable(), size - given);
      if (buffer) copyRange(output.bytes, output.start, buffer, offset + given, count);
      output.start += count;
      this.memberRead += count;
      given += count;
    } while (given < size && budget > 0 && this.canAdvance());
    return this.failure && given === 0 ? -1 : given;
  }

  finish(): void {
    const isUntouched = this.memberRead === 0 && !this.hasAdvanced;
    if (isUntouched && !this.finishing) {
      const size = this.lzma.encodableSize(true);
      this.declareSize(size);
      if (!this.hasBeenRead && this.hasRoomFor(size)) this.lzma.useWholeInputSearch();
    }
    this.finishing = true;
  }

  /** Makes the bytes those of input that arrives, even if `finish` comes before the first `read`. */
  disableWholeInputSearch(): void {
    this.hasBeenRead = true;
  }

  /** Asks `read` to make all the input so far decodable. */
  syncFlush(): void {
    if (this.finishing) return;
    if (this.totalInSize() === 0 && this.lzma.encodableSize(true) <= InputThreshold.FirstMessage)
      this.lzma.useMessageSearch();
    this.flushPending = true;
  }

  release(): void {
    this.lzma.release();
  }

  finished(): boolean {
    return this.finishing && this.memberFinished() && this.lzma.encodableSize(true) === 0;
  }

  memberFinished(): boolean {
    return this.phase === MemberState.Ended && this.output.length === 0;
  }

  hasWork(): boolean {
    return this.readable() > 0 || this.canAdvance();
  }

  dataPosition(): number {
    return this.memberIn;
  }

  memberPosition(): number {
    return this.memberRead + this.readable();
  }

  totalInSize(): number {
    return this.earlierIn + this.memberIn;
  }

  totalOutSize(): number {
    return this.earlierOut + this.memberPosition();
  }

  workAhead(): number {
    return this.lzma.workAhead();
  }

  /** Tells the member's whole size, while its header still stands unread at the start of `output`. */
  protected abstract declareSize(size: number): void;

  /** Takes note of the window's bytes from `start` up to `end`, which have just been coded. */
  protected abstract onDataEncoded(start: number, end: number): void;

  /** Deals with a run that has reached its size limit: starts another, or calls `endMember`. */
  protected abstract handleFullRun(): void;

  /** Makes all that has been coded decodable. */
  protected abstract flush(): void;

  /** Ends the run, and adds all that follows it in a member. */
  protected abstract writeEnding(): void;

  /** Does some of what must be done to new input before it is coded, and gives the work: 0 once nothing is due. */
  protected filterInput?(budget: number): number;

  /** Whether the member is sure to hold `size` more bytes of data. */
  protected hasRoomFor(size: number): boolean {
    return size >= 0;
  }

  /** Codes about `count` bytes, or fewer, and gives how many. */
  protected encodeData(count: number): number {
    const { window } = this.lzma;
    const start = window.position;
    const hadRoom = this.lzma.encode(count);
    const end = window.position;
    this.memberIn += end - start;
    this.onDataEncoded(start, end);
    if (!hadRoom) this.handleFullRun();
    return end - start;
  }

  /** Ends the member, whatever input is left. */
  protected endMember(): void {
    this.writeEnding();
    this.lzma.restart();
    this.phase = this.lzma.window.needsMaintenance() ? MemberState.Ending : MemberState.Ended;
  }

  /** Forgets a member that has been read out, with its `finish` and pending flush. */
  protected leaveMember(): void {
    this.earlierIn += this.memberIn;
    this.earlierOut += this.memberRead;
    this.memberIn = this.memberRead = 0;
    this.finishing = this.flushPending = this.hasBeenRead = this.hasAdvanced = false;
    this.phase = MemberState.Open;
  }

  private isDraining(): boolean {
    return this.finishing || this.flushPending;
  }

  private readable(): number {
    return this.output.length - (this.coded ? 0 : this.lzma.carrySize);
  }

  private canAdvance(): boolean {
    if (this.phase === MemberState.Ended || this.failure) return false;
    return (
      this.phase === MemberState.Ending ||
      this.isDraining() ||
      this.lzma.encodableSize(false) > 0 ||
      this.lzma.window.needsMaintenance()
    );
  }

  /** Takes one step, and gives its work. */
  private advance(budget: number): number {
    const { lzma } = this;
    this.hasAdvanced = true;
    if (lzma.window.needsMaintenance()) return lzma.maintain(budget);
    if (this.phase === MemberState.Ending) {
      this.phase = MemberState.Ended;
      return 0;
    }
    const filtered = this.filterInput?.(budget) ?? 0;
    if (filtered > 0) return filtered;
    const codable = lzma.encodableSize(this.isDraining());
    if (codable > 0 && lzma.isBetweenSections()) lzma.startSection((size) => this.hasRoomFor(size));
    if (codable > 0) return lzma.maintain(budget) || this.encodeData(Math.min(codable, budget));
    if (this.flushPending) this.flush();
    else this.endMember();
    this.flushPending = false;
    return 0;
  }
}
