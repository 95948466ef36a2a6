import { updateCrc32From } from '../checks/window-crc.js';
import { LongInputEncoder } from '../codec/encode/index.js';
import { EncoderEngine } from '../polling/encoder-engine.js';
import type { LzipEncoderSettings } from './encoder-settings.js';
import { createMemberHeader, encodeDictionaryByte, MemberHeader } from './header.js';
import { createTrailer, Trailer } from './trailer.js';

/** The state machine behind `Encoder`. It wraps each LZMA stream in the header and trailer of an lzip member. */
export class LzipEncoderEngine extends EncoderEngine {
  /** The size limit of the current member, including its header and trailer. */
  memberSize = 0;
  /** The CRC-32 of the member's data encoded so far. */
  crc = 0;

  constructor(readonly settings: LzipEncoderSettings) {
    super(settings, LongInputEncoder);
    this.startMember(settings.memberSize);
  }

  /** Starts the next member. The previous one must have been read to its end. */
  restartMember(memberSize: number): void {
    this.leaveMember();
    this.startMember(memberSize);
  }

  /** Shrinks the dictionary size in the header, which has not been read yet, to fit `size` bytes of data. */
  protected declareSize(size: number): void {
    const { bytes, start } = this.output;
    bytes[start + MemberHeader.DictionaryIndex] = encodeDictionaryByte(Math.min(size, this.settings.dictionarySize));
  }

  protected onDataEncoded(start: number): void {
    this.crc = updateCrc32From(this.crc, this.lzma, start);
  }

  protected handleFullRun(): void {
    this.endMember();
  }

  /** Writes sync flush markers. If they would not fit, ends the member, which also makes all its data decodable. */
  protected flush(): void {
    if (!this.lzma.flush()) this.endMember();
  }

  protected writeEnding(): void {
    this.lzma.end();
    const memberSize = MemberHeader.Size + this.lzma.outputSize + Trailer.Size;
    this.output.append(createTrailer({ crc: this.crc, dataSize: this.memberIn, memberSize }));
  }

  private startMember(memberSize: number): void {
    this.memberSize = this.lzma.maxStreamSize = memberSize;
    this.crc = 0;
    this.output.append(createMemberHeader(this.settings.dictionarySize));
    this.lzma.startRun(memberSize - MemberHeader.Size - Trailer.Size);
  }
}
