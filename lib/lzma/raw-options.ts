import { Dictionary } from '../codec/model.js';
import type { FilterOption } from '../filters/options.js';
import { checkBoolean, checkInteger } from '../polling/arguments.js';
import { resolveDataSize } from '../polling/data-size.js';
import type { CommonDecoderOptions } from '../polling/decoder-engine.js';
import { MAX_DICTIONARY_FIELD } from './header.js';

/** The options that the .lzma and .xz decoders share. */
export interface RawOptions extends CommonDecoderOptions {
  /**
   * Reads a stream that has no container. The other options then take the place of its header. The default is false.
   */
  raw?: boolean | undefined;
  /** Required with `raw`: the encoder's dictionary size, or any larger size. */
  dictionarySize?: number | undefined;
  /**
   * With `raw`: the size of the uncompressed data. An LZMA stream ends after that many bytes, with or without an end
   * marker. If this option is omitted, the stream must have an end marker.
   */
  size?: number | bigint | undefined;
  /**
   * The filters that the encoder used, in the same order. Only an .xz file records its filters, so any other filtered
   * stream needs this option.
   */
  filters?: readonly FilterOption[] | undefined;
}

/** The sizes that a raw stream's options supply in place of a header. `dataSize` is Infinity if it is unknown. */
export interface RawSizes {
  readonly dictionarySize: number;
  readonly dataSize: number;
}

/** Returns a raw stream's sizes, null if the stream is not raw, or an error message if the options are invalid. */
export function resolveRawSizes(options?: RawOptions): RawSizes | null | string {
  const { raw = false, dictionarySize, size } = options ?? {};
  if (raw !== true) return checkBoolean('raw', raw) ?? null;
  if (dictionarySize === undefined) return 'raw needs dictionarySize, since there is no header to tell it';
  const dataSize = resolveDataSize(size, Infinity);
  if (typeof dataSize === 'string') return dataSize;
  const problem = checkInteger('dictionarySize', dictionarySize, 0, MAX_DICTIONARY_FIELD);
  // With a dictionary size of 65535 at level 0, the raw encoders of release 0.3.0 wrote distances of up to 65536. Their
  // output must remain readable.
  const limit = dictionarySize === 0xffff ? 0x10000 : dictionarySize;
  return problem ?? { dictionarySize: Math.max(limit, Dictionary.MinSize), dataSize };
}
