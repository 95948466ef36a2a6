import type { Encoding } from '../polling/format.js';
import { PollingEncoder } from '../polling/polling-encoder.js';
import { EncoderEngine } from './encoder-engine.js';
import { type CommonOptions, resolveCommonOptions } from './encoder-settings.js';

/** Options for an `Encoder`. */
export type EncoderOptions = CommonOptions;

/** Compresses to an .lzma stream, or to raw LZMA: `write` data, and `read` the compressed bytes. */
export class Encoder extends PollingEncoder {
  /** Never throws: check `errno()`. */
  constructor(options?: EncoderOptions) {
    super();
    this.open(() => {
      const settings = resolveCommonOptions('lzma', options);
      if (typeof settings === 'string') return settings;
      this.statedSize = settings.dataSize;
      return new EncoderEngine(settings);
    });
  }
}

/** How the pumps write .lzma. */
export const lzmaEncoding: Encoding<EncoderOptions> = {
  name: 'lzma',
  createEncoder: (options) => new Encoder(options),
};
