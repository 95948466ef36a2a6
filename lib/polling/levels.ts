import type { LzmaSettings } from '../codec/encode/index.js';
import { Dictionary, Length, LZIP_PROPERTIES } from '../codec/model.js';
import { checkBoolean, checkInteger } from './arguments.js';

/** The options that set how hard to compress. They apply to every format. */
export interface LevelOptions {
  /**
   * The compression level, as in lzip: from 0 (fastest) to 9 (smallest). The default is 6, which zlib's -1 also
   * selects.
   */
  level?: number | undefined;
  /**
   * The dictionary size in bytes, from 4 KiB to 512 MiB. It overrides the level's, and is rounded up to a size that the
   * header can express.
   */
  dictionarySize?: number | undefined;
  /** The match length limit, from 5 to 273. It overrides the level's. A higher limit searches harder. */
  matchLenLimit?: number | undefined;
}

/** The option that speeds up long input. Every format's `Encoder` accepts it. */
export interface BulkOptions {
  /**
   * Lets the encoder hold back as much input as fits in its buffer, and search that as one block, which is much faster
   * at levels 4 to 9. It is off by default for an `Encoder`. It is on by default for the functions, and for streams
   * without `flushEachChunk`.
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

/**
 * The dictionary size and match length limit of each level. As in lzlib, the pair (65535, 16) selects the fast encoder,
 * whose actual dictionary size is 65536.
 */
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

/** Returns the codec's settings for the options, or an error message if they are invalid. */
export function resolveLevel(options?: LevelOptions & BulkOptions): LzmaSettings | string {
  const level = options?.level === undefined || options.level === ZLIB_DEFAULT_LEVEL ? DEFAULT_LEVEL : options.level;
  const levelProblem = checkInteger('level', level, 0, LEVELS.length - 1);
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
