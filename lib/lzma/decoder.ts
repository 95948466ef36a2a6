import { Context } from '../codec/model.js';
import { resolveFilters } from '../filters/options.js';
import { resolveLimits } from '../polling/decoding-engine.js';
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
