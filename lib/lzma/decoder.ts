import type { DecoderFormat } from '../polling/format.js';
import { LzmaHeader, isStreamStartAt, readSizes } from './header.js';
import { Context } from '../codec/model.js';
import { resolveFilters } from '../filters/options.js';
import { resolveDecoderOptions } from '../polling/decoder-engine.js';
import { PollingDecoder } from '../polling/polling-decoder.js';
import { LzmaFileDecoderEngine } from './decoder-engine.js';
import { type PropertyOptions, resolveProperties } from './properties.js';
import { type RawOptions, resolveRawSizes } from './raw-options.js';

/** Options for a `Decoder`. `lc`, `lp` and `pb` are for `raw` only, where `lc` may be up to 8. */
export interface DecoderOptions extends RawOptions, PropertyOptions {}

function createEngine(options?: DecoderOptions): LzmaFileDecoderEngine | string {
  const limits = resolveDecoderOptions('lzma', options);
  if (typeof limits === 'string') return limits;
  const filters = resolveFilters(options?.filters);
  if (typeof filters === 'string') return filters;
  const sizes = resolveRawSizes(options);
  if (typeof sizes === 'string') return sizes;
  if (!sizes) return new LzmaFileDecoderEngine(limits, filters);
  const properties = resolveProperties(options, Context.MaxOldLiteralBits);
  return typeof properties === 'string'
    ? properties
    : new LzmaFileDecoderEngine(limits, filters, { properties, ...sizes });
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
export const lzmaDecoderFormat: DecoderFormat<DecoderOptions> = {
  name: 'lzma',
  start: { size: LzmaHeader.Size + 1, isAt: isStreamStartAt },
  claimedSize: (input, options) =>
    options?.raw ? Number(options.size ?? 0) : input.length >= LzmaHeader.Size ? readSizes(input).dataSize : undefined,
  createDecoder: (options) => new Decoder(options),
};
