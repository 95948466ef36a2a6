import {
  type CommonEncoderOptions,
  type CommonEncoderSettings,
  resolveCommonOptions,
} from '../lzma/encoder-settings.js';
import { checkChoice, checkInteger } from '../polling/arguments.js';
import { type CheckKind, type CheckName, CHECKS } from './check-kinds.js';

const MIN_BLOCK_SIZE = 4096;

/** Options for an `Encoder`. */
export interface EncoderOptions extends CommonEncoderOptions {
  /** The integrity check of the uncompressed data. The default is `'crc64'`. */
  check?: CheckName | undefined;
  /**
   * The uncompressed size of each block, at least 4096 bytes. Blocks can be decoded independently, and so on separate
   * threads. By default, all the data goes into one block.
   */
  blockSize?: number | undefined;
}

/** `EncoderOptions` after validation, with the defaults filled in. */
export interface XzEncoderSettings extends CommonEncoderSettings {
  readonly check: CheckKind;
  /** The `blockSize` option, or Infinity for a single block. */
  readonly blockSize: number;
}

/** Validates the options. Returns the settings, or an error message. */
export function resolveXzOptions(options?: EncoderOptions): XzEncoderSettings | string {
  const settings = resolveCommonOptions('xz', options);
  if (typeof settings === 'string') return settings;
  const { check = settings.raw ? 'none' : 'crc64', blockSize = Infinity } = options ?? {};
  const problem =
    checkChoice('check', check, Object.keys(CHECKS)) ?? checkInteger('blockSize', blockSize, MIN_BLOCK_SIZE);
  return problem ?? { ...settings, check: CHECKS[check], blockSize };
}
