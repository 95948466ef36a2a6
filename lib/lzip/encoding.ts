import type { Encoding } from '../polling/format.js';
import { Encoder } from './encoder.js';
import type { EncoderOptions } from './encoder-settings.js';

/** How the pumps write lzip. */
export const lzipEncoding: Encoding<EncoderOptions> = {
  name: 'lzip',
  createEncoder: (options) => new Encoder(options),
};
