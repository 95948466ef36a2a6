import type { DecoderFormat } from '../polling/format.js';
import { LzmaHeader, isLzmaAt, readSizes } from './header.js';
import { Context } from '../codec/model.js';
import { resolveFilters } from '../filters/options.js';
import { resolveDecoderOptions } from '../polling/decoder-engine.js';
import { PollingDecoder } from '../polling/polling-decoder.js';
import { LzmaFileDecoderEngine } from './decoder-engine.js';
import { type PropertyOptions, resolveProperties } from './properties.js';
import { type RawOptions, resolveRawSizes } from './raw-options.js';

/** Options for a `Decoder`. `lc`, `lp` and `pb` apply only with `raw`, and `lc` may then be up to 8. */
export interface DecoderOptions extends RawOptions, PropertyOptions {}

/** Returns an engine for the options, or an error message if they are invalid. */
function createEngine(options?: DecoderOptions): LzmaFileDecoderEngine | string {
  const settings = resolveDecoderOptions('lzma', options);
  if (typeof settings === 'string') return settings;
  const filters = resolveFilters(options?.filters);
  if (typeof filters === 'string') return filters;
  const sizes = resolveRawSizes(options);
  if (typeof sizes === 'string') return sizes;
  if (!sizes) return new LzmaFileDecoderEngine(settings, filters);
  const properties = resolveProperties(options, Context.MaxLzma1LiteralBits);
  return typeof properties === 'string'
    ? properties
    : new LzmaFileDecoderEngine(settings, filters, { properties, ...sizes });
}

/** Decompresses an .lzma stream, or raw LZMA: `write` compressed bytes, and `read` the data. */
export class Decoder extends PollingDecoder {
  /** Never throws. Check `errno()` to see whether the options were accepted. */
  constructor(options?: DecoderOptions) {
    super();
    this.open(() => createEngine(options));
  }
}

/** Describes .lzma decoding to the pumps. */
export const lzmaDecoderFormat: DecoderFormat<DecoderOptions> = {
  name: 'lzma',
  start: { size: LzmaHeader.Size + 1, isAt: isLzmaAt },
  claimedSize: (input, options) =>
    options?.raw ? Number(options.size ?? 0) : input.length >= LzmaHeader.Size ? readSizes(input).dataSize : undefined,
  createDecoder: (options) => new Decoder(options),
};
