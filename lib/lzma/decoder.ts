import { type DecoderLimits, resolveLimits } from '../polling/decoding-engine.js';
import { PollingDecoder } from '../polling/polling-decoder.js';
import { DecoderEngine } from './decoder-engine.js';

/** Options for a `Decoder`. */
export type DecoderOptions = DecoderLimits;

/** Decompresses an .lzma stream: `write` compressed bytes, and `read` the data. */
export class Decoder extends PollingDecoder {
  /** Never throws: check `errno()`. */
  constructor(options?: DecoderOptions) {
    super();
    this.open(() => {
      const limits = resolveLimits('lzma', options);
      return typeof limits === 'string' ? limits : new DecoderEngine(limits);
    });
  }
}
