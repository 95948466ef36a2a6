import type { EncoderSettings } from './encoder-settings.js';
import { updateCrc32 } from '../polling/crc32.js';
import { createHeader, encodeDictionarySize, Header } from './header.js';
import { createTrailer, Trailer } from './trailer.js';
import { ByteQueue } from '../lzma/byte-queue.js';
import { LzmaEncoder } from '../lzma/encode/index.js';
import type { Engine, Failure } from '../polling/polling-coder.js';

/** A `read` works ahead until this much output waits. */
const OUTPUT_CAPACITY = 1 << 16;

/** Wraps LZMA streams in lzip members, and decides when to flush and when to end one. */
export class EncoderEngine implements Engine {
  failure: Failure | null = null;
  memberSize = 0;

  private readonly output = new ByteQueue();
  private readonly lzma: LzmaEncoder;
  private finishing = false;
  private flushPending = false;
  /** Whether the member's trailer is in `output`. */
  private memberEnded = false;
  private crc = 0;
  private memberIn = 0;
  private earlierIn = 0;
  private earlierOut = 0;

  constructor(private readonly settings: EncoderSettings) {
    this.lzma = new LzmaEncoder(settings, this.output);
    this.startMember(settings.memberSize);
  }

  writeSize(): number {
    return this.isDraining() ? 0 : this.lzma.window.room();
  }

  write(buffer: Uint8Array, offset: number, size: number): number {
    const count = Math.min(size, this.writeSize());
    if (count > 0) this.lzma.write(buffer.subarray(offset, offset + count));
    return count;
  }

  read(buffer: Uint8Array | null, offset: number, size: number): number {
    if (this.failure) return -1;
    let budget = this.settings.workLimit;
    let given = 0;
    do {
      while (budget > 0 && this.readable() < OUTPUT_CAPACITY && this.canAdvance()) budget -= this.advance(budget);
      const count = Math.min(this.readable(), size - given);
      if (count > 0) buffer?.set(this.output.peek(count), offset + given);
      this.output.start += count;
      given += count;
    } while (given < size && budget > 0 && this.canAdvance());
    return given;
  }

  finish(): void {
    this.finishing = true;
    const { output, lzma } = this;
    // The header can still change while none of it has been read.
    if (this.memberIn === 0 && !this.memberEnded && output.length === Header.Size + lzma.size) {
      const size = Math.min(lzma.codable(true), this.settings.dictionarySize);
      output.bytes[output.start + Header.DictionaryIndex] = encodeDictionarySize(size);
    }
  }

  /** Asks `read` to make all the input so far decodable. */
  syncFlush(): void {
    if (!this.finishing) this.flushPending = true;
  }

  /** Starts the next member, once the last has been read out. */
  restartMember(memberSize: number): void {
    this.earlierIn += this.memberIn;
    this.earlierOut += this.memberPosition();
    this.startMember(memberSize);
  }

  release(): void {
    this.lzma.release();
  }

  finished(): boolean {
    return this.finishing && this.memberFinished() && this.lzma.codable(true) === 0;
  }

  memberFinished(): boolean {
    return this.memberEnded && this.output.length === 0;
  }

  hasWork(): boolean {
    return this.readable() > 0 || this.canAdvance();
  }

  dataPosition(): number {
    return this.memberIn;
  }

  memberPosition(): number {
    return Header.Size + this.lzma.size - this.lzma.unsettled + (this.memberEnded ? Trailer.Size : 0);
  }

  totalInSize(): number {
    return this.earlierIn + this.memberIn;
  }

  totalOutSize(): number {
    return this.earlierOut + this.memberPosition();
  }

  private isDraining(): boolean {
    return this.finishing || this.flushPending;
  }

  private readable(): number {
    return this.output.length - this.lzma.unsettled;
  }

  private canAdvance(): boolean {
    return !this.memberEnded && (this.isDraining() || this.lzma.codable(false) > 0);
  }

  /** Takes one step, and gives how many input bytes it coded. */
  private advance(budget: number): number {
    const codable = this.lzma.codable(this.isDraining());
    if (codable > 0) return this.encodeData(Math.min(codable, budget));
    // Where the markers would not fit, ending the member delivers the data just as well.
    if (!this.flushPending || !this.lzma.flush()) this.endMember();
    this.flushPending = false;
    return 0;
  }

  private encodeData(count: number): number {
    const { window } = this.lzma;
    const start = window.position;
    const hadRoom = this.lzma.encode(count);
    this.crc = updateCrc32(this.crc, window.view, start, window.position);
    this.memberIn += window.position - start;
    if (!hadRoom) this.endMember();
    return window.position - start;
  }

  private startMember(memberSize: number): void {
    this.memberSize = memberSize;
    this.finishing = this.flushPending = this.memberEnded = false;
    this.crc = this.memberIn = 0;
    this.output.append(createHeader(this.settings.dictionarySize));
    this.lzma.restart(memberSize - Header.Size - Trailer.Size);
  }

  private endMember(): void {
    this.lzma.end();
    this.memberEnded = true;
    this.output.append(createTrailer({ crc: this.crc, dataSize: this.memberIn, memberSize: this.memberPosition() }));
  }
}
