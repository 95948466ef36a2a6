import type { Decoding } from '../polling/format.js';
import { Decoder, type DecoderOptions } from './decoder.js';

/** How the adapters read .lzma. */
export const lzmaDecoding: Decoding<DecoderOptions> = {
  name: 'lzma',
  createDecoder: (options) => new Decoder(options),
};
