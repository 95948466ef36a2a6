import type { Decoding } from '../polling/format.js';
import { claimedSize, type IndexRecord } from './block-index.js';
import type { BlockStart } from './decoder-engine.js';
import { Decoder, type DecoderOptions } from './decoder.js';
import { isXzAt, StreamHeader } from './stream-ends.js';

/** How the pumps read .xz. */
export const xzDecoding: Decoding<DecoderOptions> = {
  name: 'xz',
  start: { size: StreamHeader.FlagsIndex, isAt: isXzAt },
  claimedSize: (input, options) => (options?.raw ? Number(options.size ?? 0) : claimedSize(input)),
  createDecoder: (options) => new Decoder(options),
};

/** The same, for input that starts between two blocks. */
export function xzDecodingFrom(start: BlockStart, records?: IndexRecord[]): Decoding<DecoderOptions> {
  return { ...xzDecoding, createDecoder: (options) => new Decoder(options).startAt(start, records) };
}
