import type { Encoding } from '../polling/format.js';
import { Encoder, type EncoderOptions } from './encoder.js';

/** How the pumps write .lzma. */
export const lzmaEncoding: Encoding<EncoderOptions> = {
  name: 'lzma',
  createEncoder: (options) => new Encoder(options),
};
