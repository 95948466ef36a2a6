import type { LzmaSettings } from '../codec/encode/index.js';
import { Context } from '../codec/model.js';
import type { FilterSetting } from '../filters/catalog.js';
import { type FilterOption, resolveFilters } from '../filters/options.js';
import { checkBoolean, checkInteger } from '../polling/arguments.js';
import { resolveDataSize, type SizeOptions } from '../polling/data-size.js';
import type { Format } from '../polling/format.js';
import { type BulkOptions, type LevelOptions, resolveLevel } from '../polling/levels.js';
import { roundDictionarySize } from './header.js';
import { type PropertyOptions, resolveProperties } from './properties.js';

/** The options of both the .lzma and the .xz encoder. */
export interface CommonEncoderOptions extends LevelOptions, BulkOptions, PropertyOptions, SizeOptions {
  /** Up to three, in the order in which they are applied. Behind any but `'delta'` there can be no flush. */
  filters?: readonly FilterOption[] | undefined;
  /** Writes no container: one LZMA stream in `lzlib-ts/lzma`, and LZMA2 chunks in `lzlib-ts/xz`. Off by default. */
  raw?: boolean | undefined;
  /** Caps the uncompressed bytes that one `read` works through, give or take 8 KiB. No cap by default. */
  workLimit?: number | undefined;
}

/** Those options, checked and with their defaults. */
export interface CommonEncoderSettings extends LzmaSettings {
  readonly workLimit: number;
  readonly raw: boolean;
  readonly filters: readonly FilterSetting[];
  /** Infinity if the caller has stated none. */
  readonly dataSize: number;
}

/** The settings that the options ask for, or what is wrong with them. */
export function resolveCommonOptions(format: Format, options?: CommonEncoderOptions): CommonEncoderSettings | string {
  const level = resolveLevel(format, options);
  if (typeof level === 'string') return level;
  const properties = resolveProperties(options, Context.MaxLiteralBits);
  if (typeof properties === 'string') return properties;
  const filters = resolveFilters(options?.filters);
  if (typeof filters === 'string') return filters;
  const dataSize = resolveDataSize(options?.size);
  if (typeof dataSize === 'string') return dataSize;
  const { workLimit = Infinity, raw = false } = options ?? {};
  // A raw stream's decoder is told the size that the caller gave, so no match may reach further.
  const dictionarySize = raw
    ? (options?.dictionarySize ?? level.dictionarySize)
    : roundDictionarySize(level.dictionarySize) | 0;
  return (
    checkBoolean('raw', raw) ??
    checkInteger('workLimit', workLimit, 1) ?? {
      ...level,
      properties,
      dictionarySize,
      workLimit,
      raw,
      filters,
      dataSize,
    }
  );
}
