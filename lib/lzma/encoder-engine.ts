import { EncodingEngine } from '../polling/encoding-engine.js';
import { Errno } from '../polling/errno.js';
import type { CommonSettings } from './encoder-settings.js';
import { createHeader, fitDictionarySize } from './header.js';

/** Writes one run of the codec, behind an .lzma header unless it is raw. */
export class EncoderEngine extends EncodingEngine {
  private written = 0;

  /** `dataSize` is Infinity if unknown. */
  constructor(
    private readonly settings: CommonSettings,
    private readonly dataSize: number,
  ) {
    super(settings, settings.workLimit);
    this.output.append(this.headerFor(dataSize));
    this.lzma.startRun(Infinity);
  }

  override write(buffer: Uint8Array, offset: number, size: number): number {
    if (!this.finishing && this.written + size > this.dataSize) {
      this.failSize(`at least ${this.written + size}`);
      return -1;
    }
    const count = super.write(buffer, offset, size);
    this.written += count;
    return count;
  }

  override finish(): void {
    if (this.dataSize === Infinity || this.written === this.dataSize) super.finish();
    else this.failSize(`only ${this.written}`);
  }

  protected writeEnding(): void {
    if (this.dataSize === Infinity) this.lzma.end();
    else this.lzma.endRun();
  }

  protected announceSize(size: number): void {
    const { bytes, start } = this.output;
    bytes.set(this.headerFor(size), start);
  }

  // The format has no check, no limit on a run, and no flush.
  protected noteData(): void {}
  protected handleFullRun(): void {}
  protected flush(): void {}

  private headerFor(size: number): Uint8Array {
    const { raw, properties, dictionarySize } = this.settings;
    return raw ? new Uint8Array(0) : createHeader(properties, fitDictionarySize(dictionarySize, size), this.dataSize);
  }

  private failSize(count: string): void {
    this.failure = { errno: Errno.BadArgument, cause: `size is ${this.dataSize}, but the data has ${count} bytes` };
  }
}
