import type { EncoderFormat } from '../polling/format.js';
import { PollingEncoder } from '../polling/polling-encoder.js';
import { LzmaFileEncoderEngine } from './encoder-engine.js';
import { type CommonEncoderOptions, resolveCommonOptions } from './encoder-settings.js';

/** Options for an `Encoder`. */
export type EncoderOptions = CommonEncoderOptions;

/** Compresses to an .lzma stream, or to raw LZMA: `write` data, and `read` the compressed bytes. */
export class Encoder extends PollingEncoder {
  /** Never throws. Check `errno()` to see whether the options were accepted. */
  constructor(options?: EncoderOptions) {
    super();
    this.open(() => {
      const settings = resolveCommonOptions('lzma', options);
      if (typeof settings === 'string') return settings;
      this.statedSize = settings.dataSize;
      return new LzmaFileEncoderEngine(settings);
    });
  }
}

/** Describes .lzma encoding to the pumps. */
export const lzmaEncoderFormat: EncoderFormat<EncoderOptions> = {
  name: 'lzma',
  createEncoder: (options) => new Encoder(options),
};
