import type { Decoding } from '../polling/format.js';
import { Decoder, type DecoderOptions } from './decoder.js';
import { isXzAt, StreamHeader } from './stream-ends.js';

/** How the pumps read .xz. */
export const xzDecoding: Decoding<DecoderOptions> = {
  name: 'xz',
  start: { size: StreamHeader.FlagsIndex, isAt: isXzAt },
  createDecoder: (options) => new Decoder(options),
};
