import { type CommonOptions, type CommonSettings, resolveCommonOptions } from '../lzma/encoder-settings.js';
import { describe } from '../polling/arguments.js';
import { type CheckName, CHECKS } from './check-kinds.js';

/** Options for an `Encoder`. */
export interface EncoderOptions extends CommonOptions {
  /** The integrity check of the data. `'crc64'` by default. */
  check?: CheckName | undefined;
}

/** The encoder's options, checked and with their defaults. */
export interface EncoderSettings extends CommonSettings {
  readonly check: CheckName;
}

/** The settings that the options ask for, or what is wrong with them. */
export function resolveEncoderOptions(options?: EncoderOptions): EncoderSettings | string {
  const settings = resolveCommonOptions('xz', options);
  if (typeof settings === 'string') return settings;
  const { check = 'crc64' } = options ?? {};
  if (typeof check === 'string' && Object.hasOwn(CHECKS, check)) return { ...settings, check };
  const given = typeof check === 'string' ? `'${check}'` : describe(check);
  return `check must be 'none', 'crc32', 'crc64' or 'sha256', not ${given}`;
}
