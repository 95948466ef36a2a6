import type { Decoding } from '../polling/format.js';
import { Decoder, type DecoderOptions } from './decoder.js';
import { Header, isStreamStartAt, readSizes } from './header.js';

/** How the pumps read .lzma. */
export const lzmaDecoding: Decoding<DecoderOptions> = {
  name: 'lzma',
  start: { size: Header.Size + 1, isAt: isStreamStartAt },
  claimedSize: (input, options) =>
    options?.raw ? Number(options.size ?? 0) : input.length >= Header.Size ? readSizes(input).dataSize : undefined,
  createDecoder: (options) => new Decoder(options),
};
