import { FilteringEngine } from '../filters/filtering-engine.js';
import type { CommonEncoderSettings } from './encoder-settings.js';
import { createLzmaHeader, fitDictionarySize } from './header.js';

/** Writes an .lzma header, unless the stream is raw, and then all the data as a single run of the range coder. */
export class LzmaFileEncoderEngine extends FilteringEngine {
  constructor(private readonly settings: CommonEncoderSettings) {
    super(settings);
    this.output.append(this.createHeader(settings.dataSize));
    this.lzma.startRun(Infinity);
  }

  protected writeEnding(): void {
    // An end marker is needed only if the decoder will not know the data size.
    if (this.settings.dataSize === Infinity) this.lzma.end();
    else this.lzma.endRun();
  }

  /** Rewrites the unread header, so that it declares no larger a dictionary than `size` bytes of data need. */
  protected declareSize(size: number): void {
    const { bytes, start } = this.output;
    bytes.set(this.createHeader(size), start);
  }

  // The format has no integrity check, no limit on the size of a run, and no flush.
  protected onDataEncoded(): void {}
  protected handleFullRun(): void {}
  protected flush(): void {}

  /**
   * Returns the header, which is empty for a raw stream. `maxDataSize` affects only the dictionary size: the data size
   * field always comes from the `size` option.
   */
  private createHeader(maxDataSize: number): Uint8Array {
    const { raw, properties, dictionarySize, dataSize } = this.settings;
    if (raw) return new Uint8Array(0);
    return createLzmaHeader(properties, fitDictionarySize(dictionarySize, maxDataSize), dataSize);
  }
}
