import type { LzmaSettings } from '../codec/encode/index.js';
import { checkInteger } from '../polling/arguments.js';
import { resolveDataSize, type SizeOptions } from '../polling/data-size.js';
import { type BulkOptions, type LevelOptions, resolveLevel } from '../polling/levels.js';
import { decodeDictionaryByte, encodeDictionaryByte } from './header.js';

/** Options for an `Encoder`. */
export interface EncoderOptions extends LevelOptions, BulkOptions, SizeOptions {
  /** The most compressed bytes in one member: 4096 or more. The default, and the most, is 2 PiB. */
  memberSize?: number | bigint | undefined;
  /** Caps the uncompressed bytes that one `read` works through, give or take 8 KiB. No cap by default. */
  workLimit?: number | undefined;
}

/** The encoder's options, checked and with their defaults. */
export interface LzipEncoderSettings extends LzmaSettings {
  readonly memberSize: number;
  readonly workLimit: number;
  /** Infinity if the caller has stated none. */
  readonly dataSize: number;
}

const MIN_MEMBER_SIZE_LIMIT = 4096;
const MAX_MEMBER_SIZE_LIMIT = 2 ** 51;

/** A member size as a number within the limit, or what is wrong with it. */
export function resolveMemberSize(memberSize: number | bigint): number | string {
  const size = typeof memberSize === 'bigint' ? Number(memberSize) : memberSize;
  return checkInteger('memberSize', size, MIN_MEMBER_SIZE_LIMIT) ?? Math.min(size, MAX_MEMBER_SIZE_LIMIT);
}

/** The settings that the options ask for, or what is wrong with them. */
export function resolveLzipOptions(options?: EncoderOptions): LzipEncoderSettings | string {
  const level = resolveLevel('lzip', options);
  if (typeof level === 'string') return level;
  const { memberSize: sizeLimit = Infinity, workLimit = Infinity } = options ?? {};
  const memberSize = resolveMemberSize(sizeLimit);
  if (typeof memberSize === 'string') return memberSize;
  const dataSize = resolveDataSize(options?.size);
  if (typeof dataSize === 'string') return dataSize;
  const dictionarySize = decodeDictionaryByte(encodeDictionaryByte(level.dictionarySize)) | 0;
  return checkInteger('workLimit', workLimit, 1) ?? { ...level, dictionarySize, memberSize, workLimit, dataSize };
}
