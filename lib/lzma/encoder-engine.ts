import { FilteredInput } from '../filters/filtered-input.js';
import { EncoderEngine } from '../polling/encoder-engine.js';
import type { CommonEncoderSettings } from './encoder-settings.js';
import { createLzmaHeader, fitDictionarySize } from './header.js';

/** Writes one run of the codec, behind an .lzma header unless it is raw. */
export class LzmaFileEncoderEngine extends EncoderEngine {
  private readonly input: FilteredInput | null;

  constructor(private readonly settings: CommonEncoderSettings) {
    super(settings, settings.workLimit);
    this.input = settings.filters.length > 0 ? new FilteredInput(this.lzma, settings.filters) : null;
    this.output.append(this.headerFor(settings.dataSize));
    this.lzma.startRun(Infinity);
  }

  override write(buffer: Uint8Array, offset: number, size: number): number {
    const count = super.write(buffer, offset, size);
    if (this.input) this.input.unfilteredSize += count;
    return count;
  }

  protected override filterInput(budget: number): number {
    return this.input?.advance(budget, this.finishing) ?? 0;
  }

  protected writeEnding(): void {
    if (this.settings.dataSize === Infinity) this.lzma.end();
    else this.lzma.endRun();
  }

  protected declareSize(size: number): void {
    const { bytes, start } = this.output;
    bytes.set(this.headerFor(size), start);
  }

  // The format has no check, no limit on a run, and no flush.
  protected onDataEncoded(): void {}
  protected handleFullRun(): void {}
  protected flush(): void {}

  private headerFor(size: number): Uint8Array {
    const { raw, properties, dictionarySize, dataSize } = this.settings;
    return raw ? new Uint8Array(0) : createLzmaHeader(properties, fitDictionarySize(dictionarySize, size), dataSize);
  }
}
