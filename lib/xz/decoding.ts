import type { Decoding } from '../polling/format.js';
import { Decoder, type DecoderOptions } from './decoder.js';

/** How the adapters read .xz. */
export const xzDecoding: Decoding<DecoderOptions> = {
  name: 'xz',
  createDecoder: (options) => new Decoder(options),
};
