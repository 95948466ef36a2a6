import { FilteredInput } from '../filters/filtered-input.js';
import { EncodingEngine } from '../polling/encoder-engine.js';
import type { CommonSettings } from './encoder-settings.js';
import { createHeader, fitDictionarySize } from './header.js';

/** Writes one run of the codec, behind an .lzma header unless it is raw. */
export class EncoderEngine extends EncodingEngine {
  private readonly input: FilteredInput | null;

  constructor(private readonly settings: CommonSettings) {
    super(settings, settings.workLimit);
    this.input = settings.filters.length > 0 ? new FilteredInput(this.lzma, settings.filters) : null;
    this.output.append(this.headerFor(settings.dataSize));
    this.lzma.startRun(Infinity);
  }

  override write(buffer: Uint8Array, offset: number, size: number): number {
    const count = super.write(buffer, offset, size);
    if (this.input) this.input.fresh += count;
    return count;
  }

  protected override filterInput(budget: number): number {
    return this.input?.advance(budget, this.finishing) ?? 0;
  }

  protected writeEnding(): void {
    if (this.settings.dataSize === Infinity) this.lzma.end();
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
    const { raw, properties, dictionarySize, dataSize } = this.settings;
    return raw ? new Uint8Array(0) : createHeader(properties, fitDictionarySize(dictionarySize, size), dataSize);
  }
}
