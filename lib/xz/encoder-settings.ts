import {
  type CommonEncoderOptions,
  type CommonEncoderSettings,
  resolveCommonOptions,
} from '../lzma/encoder-settings.js';
import { checkChoice, checkInteger } from '../polling/arguments.js';
import { type CheckName, CHECKS } from './check-kinds.js';

const MIN_BLOCK_SIZE = 4096;

/** Options for an `Encoder`. */
export interface EncoderOptions extends CommonEncoderOptions {
  /** The integrity check of the data. `'crc64'` by default. */
  check?: CheckName | undefined;
  /** How much data makes one block: 4096 or more. Blocks can be read alone, and on threads. One block by default. */
  blockSize?: number | undefined;
}

/** The encoder's options, checked and with their defaults. */
export interface XzEncoderSettings extends CommonEncoderSettings {
  readonly check: CheckName;
  readonly blockSize: number;
}

/** The settings that the options ask for, or what is wrong with them. */
export function resolveXzOptions(options?: EncoderOptions): XzEncoderSettings | string {
  const settings = resolveCommonOptions('xz', options);
  if (typeof settings === 'string') return settings;
  const { check = settings.raw ? 'none' : 'crc64', blockSize = Infinity } = options ?? {};
  const problem =
    checkChoice('check', check, Object.keys(CHECKS)) ?? checkInteger('blockSize', blockSize, MIN_BLOCK_SIZE);
  if (problem) return problem;
  return { ...settings, check, blockSize };
}
