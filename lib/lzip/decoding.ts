import type { Decoding } from '../polling/format.js';
import { Decoder, type DecoderOptions } from './decoder.js';

/** How the adapters read lzip. */
export const lzipDecoding: Decoding<DecoderOptions> = {
  name: 'lzip',
  createDecoder: (options) => new Decoder(options),
};
