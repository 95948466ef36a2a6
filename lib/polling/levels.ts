import type { LzmaSettings } from '../codec/encode/index.js';
import { Dictionary, Length, LZIP_PROPERTIES } from '../codec/model.js';
import { checkBoolean, checkInteger, checkOptions } from './arguments.js';
import { checkFormat } from './format-options.js';
import type { Format } from './format.js';

/** How hard to compress, in every format. */
export interface LevelOptions {
  /** lzip's level, from 0 (fastest) to 9 (smallest). 6 by default, and for zlib's -1. */
  level?: number | undefined;
  /** From 4 KiB to 512 MiB, in place of the level's. It is rounded up to a size that a header can hold. */
  dictionarySize?: number | undefined;
  /** From 5 to 273, in place of the level's. A higher limit searches harder. */
  matchLenLimit?: number | undefined;
}

/** The option of every format's `Encoder` for long input. */
export interface BulkOptions {
  /**
   * Lets the encoder hold back as much input as its buffer takes, and search that as a block, which is much quicker at
   * levels 4 to 9. Off by default for an `Encoder`, and on for the functions, and for streams without `flushEachChunk`.
   */
  bulk?: boolean | undefined;
}

/** The valid match length limits. */
export const enum MatchLenLimit {
  Min = 5,
  Max = Length.Max,
}

const enum Unit {
  MiB = 1 << 20,
}

const DEFAULT_LEVEL = 6;
const ZLIB_DEFAULT_LEVEL = -1;

/** Dictionary size and match length limit, by level. The first pair selects the fast variant. */
const LEVELS = [
  [65535, 16],
  [Unit.MiB, 5],
  [1.5 * Unit.MiB, 6],
  [2 * Unit.MiB, 8],
  [3 * Unit.MiB, 12],
  [4 * Unit.MiB, 20],
  [8 * Unit.MiB, 36],
  [16 * Unit.MiB, 68],
  [24 * Unit.MiB, 132],
  [32 * Unit.MiB, 273],
];

/** The codec's settings for the options, or what is wrong with them. */
export function resolveLevel(format: Format, options?: LevelOptions & BulkOptions): LzmaSettings | string {
  const level = options?.level === undefined || options.level === ZLIB_DEFAULT_LEVEL ? DEFAULT_LEVEL : options.level;
  const levelProblem =
    checkOptions(options) ??
    checkFormat(format, 'encode', options) ??
    checkInteger('level', level, 0, LEVELS.length - 1);
  if (levelProblem) return levelProblem;
  const { dictionarySize = LEVELS[level][0], matchLenLimit = LEVELS[level][1], bulk = false } = options ?? {};
  const fast = dictionarySize === LEVELS[0][0] && matchLenLimit === LEVELS[0][1];
  return (
    checkBoolean('bulk', bulk) ??
    checkInteger('dictionarySize', dictionarySize, Dictionary.MinSize, Dictionary.MaxSize) ??
    checkInteger('matchLenLimit', matchLenLimit, MatchLenLimit.Min, MatchLenLimit.Max) ?? {
      dictionarySize: (fast ? dictionarySize + 1 : dictionarySize) | 0,
      matchLenLimit: matchLenLimit | 0,
      fast,
      bulk,
      properties: LZIP_PROPERTIES,
    }
  );
}
