import type { LzmaSettings } from '../codec/encode/index.js';
import { Context } from '../codec/model.js';
import type { FilterSetting } from '../filters/catalog.js';
import { type FilterOption, resolveFilters } from '../filters/options.js';
import { checkBoolean } from '../polling/arguments.js';
import { resolveDataSize, type SizeOptions } from '../polling/data-size.js';
import type { Format } from '../polling/format.js';
import { type BulkOptions, type LevelOptions, resolveLevel } from '../polling/levels.js';
import { CallKind, checkRefusals } from '../polling/option-table.js';
import { type ReadLimitOptions, type ReadLimits, resolveReadLimits } from '../polling/read-budget.js';
import { roundDictionarySize } from './header.js';
import { type PropertyOptions, resolveProperties } from './properties.js';

/** The options that the .lzma and .xz encoders share. */
export interface CommonEncoderOptions
  extends LevelOptions, BulkOptions, PropertyOptions, SizeOptions, ReadLimitOptions {
  /** Up to three filters, in the order in which they are applied. Any filter but `'delta'` rules out flushing. */
  filters?: readonly FilterOption[] | undefined;
  /**
   * Omits the container, and writes a bare LZMA stream in `lzlib-ts/lzma` or bare LZMA2 chunks in `lzlib-ts/xz`. The
   * default is false.
   */
  raw?: boolean | undefined;
}

/** `CommonEncoderOptions` after validation, with the defaults filled in. */
export interface CommonEncoderSettings extends LzmaSettings, ReadLimits {
  readonly raw: boolean;
  readonly filters: readonly FilterSetting[];
  /** The `size` option, or Infinity if it was not given. */
  readonly dataSize: number;
}

/** Validates the options. Returns the settings, or an error message. */
export function resolveCommonOptions(format: Format, options?: CommonEncoderOptions): CommonEncoderSettings | string {
  const level = checkRefusals(CallKind.Encoder, format, options) ?? resolveLevel(options);
  if (typeof level === 'string') return level;
  const properties = resolveProperties(options, Context.MaxLiteralBits);
  if (typeof properties === 'string') return properties;
  const filters = resolveFilters(options?.filters);
  if (typeof filters === 'string') return filters;
  const dataSize = resolveDataSize(options?.size);
  if (typeof dataSize === 'string') return dataSize;
  const limits = resolveReadLimits(options);
  if (typeof limits === 'string') return limits;
  const { raw = false } = options ?? {};
  // A raw stream's decoder is given the caller's dictionary size, so no match may reach further back than that. Only a
  // size that goes into a header can be rounded up. `| 0` keeps it an int32 for the codec.
  const dictionarySize = raw
    ? (options?.dictionarySize ?? level.dictionarySize)
    : roundDictionarySize(level.dictionarySize) | 0;
  return checkBoolean('raw', raw) ?? { ...level, ...limits, properties, dictionarySize, raw, filters, dataSize };
}
