import type { LzmaSettings } from '../codec/encode/index.js';
import { checkInteger } from '../polling/arguments.js';
import { resolveDataSize, type SizeOptions } from '../polling/data-size.js';
import { type BulkOptions, type LevelOptions, resolveLevel } from '../polling/levels.js';
import { CallKind, checkRefusals } from '../polling/option-table.js';
import { type ReadLimitOptions, type ReadLimits, resolveReadLimits } from '../polling/read-budget.js';
import { roundToValidSize } from './header.js';

/** Options for an `Encoder`. */
export interface EncoderOptions extends LevelOptions, BulkOptions, SizeOptions, ReadLimitOptions {
  /** The size limit of one member, in compressed bytes: 4096 or more. The default and maximum is 2 PiB. */
  memberSize?: number | bigint | undefined;
  /** The largest dictionary that `restoreState` may give the encoder, in bytes. There is no limit by default. */
  maxDictionarySize?: number | undefined;
}

/** The encoder's options, validated and with defaults filled in. */
export interface LzipEncoderSettings extends LzmaSettings, ReadLimits {
  readonly memberSize: number;
  readonly maxDictionarySize: number;
  /** The `size` option, or Infinity if the caller did not set it. */
  readonly dataSize: number;
}

const MIN_MEMBER_SIZE_LIMIT = 4096;
const MAX_MEMBER_SIZE_LIMIT = 2 ** 51;

/** Returns a member size limit as a number, clamped to the maximum, or an error message if it is invalid. */
export function resolveMemberSize(memberSize: number | bigint): number | string {
  const size = typeof memberSize === 'bigint' ? Number(memberSize) : memberSize;
  return checkInteger('memberSize', size, MIN_MEMBER_SIZE_LIMIT) ?? Math.min(size, MAX_MEMBER_SIZE_LIMIT);
}

/** Returns the settings for the options, or an error message if one of them is invalid. */
export function resolveLzipOptions(options?: EncoderOptions): LzipEncoderSettings | string {
  const level = checkRefusals(CallKind.Encoder, 'lzip', options) ?? resolveLevel(options);
  if (typeof level === 'string') return level;
  const { memberSize: sizeLimit = Infinity, maxDictionarySize = Infinity } = options ?? {};
  const memberSize = resolveMemberSize(sizeLimit);
  if (typeof memberSize === 'string') return memberSize;
  const dataSize = resolveDataSize(options?.size);
  if (typeof dataSize === 'string') return dataSize;
  const limits = resolveReadLimits(options);
  if (typeof limits === 'string') return limits;
  const dictionarySize = roundToValidSize(level.dictionarySize);
  return { ...level, ...limits, dictionarySize, maxDictionarySize, memberSize, dataSize };
}
