import { Context } from '../codec/model.js';
import { checkInteger } from '../polling/arguments.js';
import { resolveLimits } from '../polling/decoding-engine.js';
import { PollingDecoder } from '../polling/polling-decoder.js';
import { DecoderEngine } from './decoder-engine.js';
import { type PropertyOptions, resolveProperties } from './properties.js';
import { type RawOptions, resolveRawDictionary } from './raw-options.js';

/** Options for a `Decoder`. `lc`, `lp`, `pb` and `size` are for `raw` only, where `lc` may be up to 8. */
export interface DecoderOptions extends RawOptions, PropertyOptions {
  /** The size of the data. The stream ends there, with or without a marker. Without it, a marker must end it. */
  size?: number | undefined;
}

function createEngine(options?: DecoderOptions): DecoderEngine | string {
  const limits = resolveLimits('lzma', options);
  if (typeof limits === 'string') return limits;
  const dictionarySize = resolveRawDictionary(options);
  if (typeof dictionarySize !== 'number') return dictionarySize ?? new DecoderEngine(limits);
  const properties = resolveProperties(options, Context.MaxOldLiteralBits);
  if (typeof properties === 'string') return properties;
  const { size: dataSize = Infinity } = options ?? {};
  return checkInteger('size', dataSize, 0) ?? new DecoderEngine(limits, { properties, dictionarySize, dataSize });
}

/** Decompresses an .lzma stream, or raw LZMA: `write` compressed bytes, and `read` the data. */
export class Decoder extends PollingDecoder {
  /** Never throws: check `errno()`. */
  constructor(options?: DecoderOptions) {
    super();
    this.open(() => createEngine(options));
  }
}
