import { checkInteger, checkOptions } from './arguments.js';
import { decodeDictionarySize, Dictionary, encodeDictionarySize } from './format/header.js';
import type { LzmaSettings } from './lzma/encode/lzma-encoder.js';
import { Length } from './lzma/model.js';

/** Options for an `Encoder`. */
export interface EncoderOptions {
  /** lzip's level, from 0 (fastest) to 9 (smallest). 6 by default. */
  level?: number | undefined;
  /** From 4 KiB to 512 MiB, in place of the level's. It is rounded up to a size that a header can hold. */
  dictionarySize?: number | undefined;
  /** From 5 to 273, in place of the level's. A higher limit searches harder. */
  matchLenLimit?: number | undefined;
  /** The most compressed bytes in one member: 4096 or more. The default, and the most, is 2 PiB. */
  memberSize?: number | bigint | undefined;
  /** Caps the uncompressed bytes that one `read` works through, give or take 8 KiB. No cap by default. */
  workLimit?: number | undefined;
}

/** The encoder's options, checked and with their defaults. */
export interface EncoderSettings extends LzmaSettings {
  readonly memberSize: number;
  readonly workLimit: number;
}

/** The valid match length limits. */
export const enum MatchLenLimit {
  Min = 5,
  Max = Length.Max,
}

const MIN_MEMBER_SIZE = 4096;
const MAX_MEMBER_SIZE = 2 ** 51;
const MiB = 1 << 20;

/** Dictionary size and match length limit, by level. The first pair selects the fast variant. */
const LEVELS = [
  [65535, 16],
  [MiB, 5],
  [1.5 * MiB, 6],
  [2 * MiB, 8],
  [3 * MiB, 12],
  [4 * MiB, 20],
  [8 * MiB, 36],
  [16 * MiB, 68],
  [24 * MiB, 132],
  [32 * MiB, 273],
];

/** A member size as a number within the limit, or what is wrong with it. */
export function resolveMemberSize(memberSize: number | bigint): number | string {
  const size = typeof memberSize === 'bigint' ? Number(memberSize) : memberSize;
  return checkInteger('memberSize', size, MIN_MEMBER_SIZE) ?? Math.min(size, MAX_MEMBER_SIZE);
}

/** The settings that the options ask for, or what is wrong with them. */
export function resolveEncoderOptions(options?: EncoderOptions): EncoderSettings | string {
  const { level = 6, memberSize: sizeLimit = Infinity, workLimit = Infinity } = options ?? {};
  const levelProblem = checkOptions(options) ?? checkInteger('level', level, 0, LEVELS.length - 1);
  if (levelProblem) return levelProblem;
  const { dictionarySize = LEVELS[level][0], matchLenLimit = LEVELS[level][1] } = options ?? {};
  const memberSize = resolveMemberSize(sizeLimit);
  if (typeof memberSize === 'string') return memberSize;
  return (
    checkInteger('dictionarySize', dictionarySize, Dictionary.MinSize, Dictionary.MaxSize) ??
    checkInteger('matchLenLimit', matchLenLimit, MatchLenLimit.Min, MatchLenLimit.Max) ??
    checkInteger('workLimit', workLimit, 1) ?? {
      dictionarySize: decodeDictionarySize(encodeDictionarySize(dictionarySize)) | 0,
      matchLenLimit: matchLenLimit | 0,
      fast: dictionarySize === LEVELS[0][0] && matchLenLimit === LEVELS[0][1],
      memberSize,
      workLimit,
    }
  );
}
