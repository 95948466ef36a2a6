import type { LzmaSettings } from '../codec/encode/index.js';
import { Context } from '../codec/model.js';
import { checkBoolean, checkInteger } from '../polling/arguments.js';
import type { Format } from '../polling/format.js';
import { type BulkOptions, type LevelOptions, resolveLevel } from '../polling/levels.js';
import { roundDictionarySize } from './header.js';
import { type PropertyOptions, resolveProperties } from './properties.js';

/** The options of both the .lzma and the .xz encoder. */
export interface CommonOptions extends LevelOptions, BulkOptions, PropertyOptions {
  /** Writes no container: one LZMA stream in `lzlib-ts/lzma`, and LZMA2 chunks in `lzlib-ts/xz`. Off by default. */
  raw?: boolean | undefined;
  /** Caps the uncompressed bytes that one `read` works through, give or take 8 KiB. No cap by default. */
  workLimit?: number | undefined;
}

/** Those options, checked and with their defaults. */
export interface CommonSettings extends LzmaSettings {
  readonly workLimit: number;
  readonly raw: boolean;
}

/** The settings that the options ask for, or what is wrong with them. */
export function resolveCommonOptions(format: Format, options?: CommonOptions): CommonSettings | string {
  const level = resolveLevel(format, options);
  if (typeof level === 'string') return level;
  const properties = resolveProperties(options, Context.MaxLiteralBits);
  if (typeof properties === 'string') return properties;
  const { workLimit = Infinity, raw = false } = options ?? {};
  // A raw stream's decoder is told the size that the caller gave.
  const dictionarySize = raw ? level.dictionarySize : roundDictionarySize(level.dictionarySize) | 0;
  return (
    checkBoolean('raw', raw) ??
    checkInteger('workLimit', workLimit, 1) ?? { ...level, properties, dictionarySize, workLimit, raw }
  );
}
