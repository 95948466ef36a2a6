import { BlockEngine } from './block-engine.js';
import { createStreamEnd } from './index-records.js';
import type { XzEncoderSettings } from './encoder-settings.js';
import { createStreamHeader } from './stream-header-footer.js';

/** Writes an .xz stream with one block, or with none if there is no data. */
export class SingleBlockEngine extends BlockEngine {
  constructor(settings: XzEncoderSettings) {
    super(settings);
    this.output.append(createStreamHeader(settings.check));
  }

  protected override flush(): void {
    // The block header is written just before the first chunk, once it is certain that there is a block.
    if (this.chunks.size === 0 && this.chunks.dataSize > 0) this.output.append(this.createHeader(false));
    super.flush();
  }

  protected override writeEnding(): void {
    const hasData = this.memberIn > 0;
    if (hasData) super.writeEnding();
    const records = hasData ? [this.createIndexRecord(this.createHeader(false).length)] : [];
    this.output.append(createStreamEnd(this.settings.check, records));
  }
}
