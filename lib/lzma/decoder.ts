import type { DecoderFormat } from '../polling/format.js';
import { LzmaHeader, isLzmaAt } from './header.js';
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
  if (typeof properties === 'string') return properties;
  return new LzmaFileDecoderEngine(settings, filters, { properties, ...sizes });
}

/**
 * Decompresses the .lzma format, or raw LZMA, by polling: `write` compressed bytes, call `finish`, and `read` the data
 * until `finished()` is true. No call throws or waits for input. A call that fails returns -1, and `errno()` and
 * `errorMessage()` say why.
 * @example
 * ```ts
 * import { Decoder } from 'lzlib-ts/lzma';
 *
 * function* unpack(input: Uint8Array) {
 *   const decoder = new Decoder();
 *   const buffer = new Uint8Array(1 << 16);
 *   for (let offset = 0; !decoder.finished(); ) {
 *     const taken = decoder.write(input, offset);
 *     if (taken < 0) throw new Error(decoder.errorMessage());
 *     offset += taken;
 *     if (offset === input.length) decoder.finish();
 *     const count = decoder.read(buffer);
 *     if (count < 0) throw new Error(decoder.errorMessage());
 *     yield buffer.slice(0, count);
 *   }
 * }
 * ```
 */
export class Decoder extends PollingDecoder {
  /**
   * Creates a decoder. It never throws: after an invalid option, `errno()` is `Errno.BadArgument` and every call but
   * `close` fails.
   * @param options - Options such as `maxDictionarySize`, `singleMember` or `timeLimit`.
   */
  constructor(options?: DecoderOptions) {
    super();
    this.open(() => createEngine(options));
  }
}

/** Describes .lzma decoding to the pumps. */
export const lzmaDecoderFormat: DecoderFormat<DecoderOptions> = {
  name: 'lzma',
  start: { size: LzmaHeader.Size + 1, isAt: isLzmaAt },
  createDecoder: (options) => new Decoder(options),
};
