import { updateCrc32 } from '../checks/crc32.js';
import { EncoderEngine } from '../polling/encoder-engine.js';
import type { LzipEncoderSettings } from './encoder-settings.js';
import { createMemberHeader, encodeDictionaryByte, MemberHeader } from './header.js';
import { createTrailer, Trailer } from './trailer.js';

/** Wraps LZMA streams in lzip members. */
export class LzipEncoderEngine extends EncoderEngine {
  memberSize = 0;
  private crc = 0;

  constructor(private readonly settings: LzipEncoderSettings) {
    super(settings, settings.workLimit);
    this.startMember(settings.memberSize);
  }

  /** Starts the next member, once the last has been read out. */
  restartMember(memberSize: number): void {
    this.leaveMember();
    this.startMember(memberSize);
  }

  protected declareSize(size: number): void {
    const { bytes, start } = this.output;
    bytes[start + MemberHeader.DictionaryIndex] = encodeDictionaryByte(Math.min(size, this.settings.dictionarySize));
  }

  /** Data that does not compress grows by well under an eighth. */
  protected override hasRoomFor(size: number): boolean {
    return size + size / 8 < this.memberSize - this.lzma.size;
  }

  protected onDataEncoded(start: number, end: number): void {
    this.crc = updateCrc32(this.crc, this.lzma.window.view, start, end);
  }

  protected handleFullRun(): void {
    this.endMember();
  }

  /** Where the markers would not fit, ending the member delivers the data just as well. */
  protected flush(): void {
    if (!this.lzma.flush()) this.endMember();
  }

  protected writeEnding(): void {
    this.lzma.end();
    const memberSize = MemberHeader.Size + this.lzma.size + Trailer.Size;
    this.output.append(createTrailer({ crc: this.crc, dataSize: this.memberIn, memberSize }));
  }

  private startMember(memberSize: number): void {
    this.memberSize = memberSize;
    this.crc = 0;
    this.output.append(createMemberHeader(this.settings.dictionarySize));
    this.lzma.startRun(memberSize - MemberHeader.Size - Trailer.Size);
  }
}
