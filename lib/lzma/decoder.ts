import type { Decoding } from '../polling/format.js';
import { Header, isStreamStartAt, readSizes } from './header.js';
import { Context } from '../codec/model.js';
import { resolveFilters } from '../filters/options.js';
import { resolveLimits } from '../polling/decoder-engine.js';
import { PollingDecoder } from '../polling/polling-decoder.js';
import { DecoderEngine } from './decoder-engine.js';
import { type PropertyOptions, resolveProperties } from './properties.js';
import { type RawOptions, resolveRawSizes } from './raw-options.js';

/** Options for a `Decoder`. `lc`, `lp` and `pb` are for `raw` only, where `lc` may be up to 8. */
export interface DecoderOptions extends RawOptions, PropertyOptions {}

function createEngine(options?: DecoderOptions): DecoderEngine | string {
  const limits = resolveLimits('lzma', options);
  if (typeof limits === 'string') return limits;
  const filters = resolveFilters(options?.filters);
  if (typeof filters === 'string') return filters;
  const sizes = resolveRawSizes(options);
  if (typeof sizes === 'string') return sizes;
  if (!sizes) return new DecoderEngine(limits, filters);
  const properties = resolveProperties(options, Context.MaxOldLiteralBits);
  return typeof properties === 'string' ? properties : new DecoderEngine(limits, filters, { properties, ...sizes });
}

/** Decompresses an .lzma stream, or raw LZMA: `write` compressed bytes, and `read` the data. */
export class Decoder extends PollingDecoder {
  /** Never throws: check `errno()`. */
  constructor(options?: DecoderOptions) {
    super();
    this.open(() => createEngine(options));
  }
}

/** How the pumps read .lzma. */
export const lzmaDecoding: Decoding<DecoderOptions> = {
  name: 'lzma',
  start: { size: Header.Size + 1, isAt: isStreamStartAt },
  claimedSize: (input, options) =>
    options?.raw ? Number(options.size ?? 0) : input.length >= Header.Size ? readSizes(input).dataSize : undefined,
  createDecoder: (options) => new Decoder(options),
};
