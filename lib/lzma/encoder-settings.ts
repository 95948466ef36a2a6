import type { LzmaSettings } from '../codec/encode/index.js';
import { checkInteger } from '../polling/arguments.js';
import type { Format } from '../polling/format.js';
import { type BulkOptions, type LevelOptions, resolveLevel } from '../polling/levels.js';
import { roundDictionarySize } from './header.js';

/** The options of both the .lzma and the .xz encoder. */
export interface CommonOptions extends LevelOptions, BulkOptions {
  /** Caps the uncompressed bytes that one `read` works through, give or take 8 KiB. No cap by default. */
  workLimit?: number | undefined;
}

/** Those options, checked and with their defaults. */
export interface CommonSettings extends LzmaSettings {
  readonly workLimit: number;
}

/** The settings that the options ask for, or what is wrong with them. */
export function resolveCommonOptions(format: Format, options?: CommonOptions): CommonSettings | string {
  const level = resolveLevel(format, options);
  if (typeof level === 'string') return level;
  const { workLimit = Infinity } = options ?? {};
  const dictionarySize = roundDictionarySize(level.dictionarySize) | 0;
  return checkInteger('workLimit', workLimit, 1) ?? { ...level, dictionarySize, workLimit };
}
