import type { Decoding } from '../polling/format.js';
import { claimedSize } from './block-index.js';
import { Decoder, type DecoderOptions } from './decoder.js';
import { isXzAt, StreamHeader } from './stream-ends.js';

/** How the pumps read .xz. */
export const xzDecoding: Decoding<DecoderOptions> = {
  name: 'xz',
  start: { size: StreamHeader.FlagsIndex, isAt: isXzAt },
  claimedSize,
  createDecoder: (options) => new Decoder(options),
};
