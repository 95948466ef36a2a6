import type { Decoding } from '../polling/format.js';
import { Decoder, type DecoderOptions } from './decoder.js';
import { Header, isHeaderAt } from './header.js';
import { claimedSize } from './trailer.js';

/** How the pumps read lzip. */
export const lzipDecoding: Decoding<DecoderOptions> = {
  name: 'lzip',
  start: { size: Header.Size, isAt: (bytes, index) => isHeaderAt(bytes, index, true) },
  claimedSize,
  createDecoder: (options) => new Decoder(options),
};
