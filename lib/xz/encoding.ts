import type { Encoding } from '../polling/format.js';
import { Encoder } from './encoder.js';
import type { EncoderOptions } from './encoder-settings.js';

/** How the pumps write .xz. */
export const xzEncoding: Encoding<EncoderOptions> = {
  name: 'xz',
  createEncoder: (options) => new Encoder(options),
};
