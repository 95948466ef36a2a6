// The options of the message stream coders. The functions that resolve them throw a RangeError for a bad one.
import type { LzmaSettings } from '../../codec/encode/index.js';
import {
  checkBoolean,
  checkInteger,
  checkOptions,
  settingsOrThrow,
  throwIfBadOption,
} from '../../polling/arguments.js';
import type { Bytes } from '../../polling/bytes.js';
import type { DecoderSettings } from '../../polling/decoder-engine.js';
import { checkFixedOptions } from '../../polling/format-options.js';
import { type LevelOptions, resolveLevel } from '../../polling/levels.js';
import { type ReadLimitOptions, type ReadLimits, resolveReadLimits } from '../../polling/read-budget.js';
import { checkEncoderOnlyOptions, MessageDefault, messageLevelOptions, presetBytes } from '../options.js';
import { type Preset, readPreset } from '../preset.js';
import { hashPreset, type MessageStreamHeader } from './header.js';

/** Options for a `MessageStreamEncoder`. */
export interface MessageStreamEncoderOptions extends LevelOptions, ReadLimitOptions {
  /** The dictionary size: from 4 KiB to 512 MiB. It is 64 KiB by default, at every level. */
  dictionarySize?: number | undefined;
  /**
   * A preset from `trainPreset`, or any bytes to use as a preset dictionary, which matches can refer to from the first
   * message on. The decoder needs the same one.
   */
  preset?: Bytes | string | undefined;
  /** Adds each message's CRC-32, at a cost of 4 bytes. Off by default. */
  checksum?: boolean | undefined;
}

/** Options for a `MessageStreamDecoder`. */
export interface MessageStreamDecoderOptions extends ReadLimitOptions {
  /** The encoder's preset, if it has one. The stream's header states all else that the two ends must agree on. */
  preset?: Bytes | string | undefined;
  /** The largest dictionary to accept. A header that asks for more is an `Errno.MemError`. 1 MiB by default. */
  maxDictionarySize?: number | undefined;
  /** The largest message to accept, or Infinity. A larger one is an `Errno.MemError`. 16 MiB by default. */
  maxMessageSize?: number | undefined;
}

/** The encoder's options, validated and with the defaults filled in. */
export interface MessageStreamEncoderSettings {
  readonly engine: LzmaSettings & ReadLimits;
  readonly header: MessageStreamHeader;
  readonly presetContent: Uint8Array;
}

/** The decoder's options, validated and with the defaults filled in. */
export interface MessageStreamDecoderSettings extends DecoderSettings {
  readonly preset: Preset;
  readonly presetHash: Uint8Array;
  readonly maxMessageSize: number;
}

/** Returns the settings for an encoder's options. */
export function resolveStreamEncoder(options?: MessageStreamEncoderOptions): MessageStreamEncoderSettings {
  throwIfBadOption(checkOptions(options));
  const level = settingsOrThrow(resolveLevel('lzip', messageLevelOptions(options)));
  const { dictionarySize } = level;
  const { checksum = false } = options ?? {};
  throwIfBadOption(checkBoolean('checksum', checksum) ?? checkEncoderOnlyOptions(options, checksum));
  const { preset, presetHash, ...limits } = resolveShared(options, dictionarySize);
  return {
    engine: { ...level, ...limits, properties: preset.properties, trained: preset.trained },
    header: { checksum, dictionarySize, presetHash },
    presetContent: preset.content,
  };
}

/** Returns the settings for a decoder's options. */
export function resolveStreamDecoder(options?: MessageStreamDecoderOptions): MessageStreamDecoderSettings {
  const { maxDictionarySize = MessageDefault.MaxDictionarySize, maxMessageSize = MessageDefault.MaxMessageSize } =
    options ?? {};
  throwIfBadOption(
    checkOptions(options) ??
      checkInteger('maxDictionarySize', maxDictionarySize, 1) ??
      checkInteger('maxMessageSize', maxMessageSize, 0) ??
      checkFixedOptions(options, { singleMember: false }),
  );
  const shared = resolveShared(options, maxDictionarySize, 'maxDictionarySize');
  return { ...shared, maxDictionarySize, maxMessageSize, singleMember: false };
}

/** Resolves the options that both ends have. `sizeName` is the option that `dictionarySize` came from. */
function resolveShared(options: MessageStreamDecoderOptions | undefined, dictionarySize: number, sizeName?: string) {
  const bytes = presetBytes(options?.preset);
  const preset = readPreset(bytes, dictionarySize, sizeName);
  const fixed = { raw: false, filters: null, frames: 'compact', independent: false, ...preset.properties };
  const { format = 'lzip' } = (options ?? {}) as { format?: unknown };
  if (format !== 'lzip') throw new RangeError('format does not apply to a message stream, which has its own');
  throwIfBadOption(checkFixedOptions(options, fixed));
  return { ...settingsOrThrow(resolveReadLimits(options)), preset, presetHash: hashPreset(bytes) };
}

/** Returns the result of `resolve`, or the message of its RangeError, since a coder's constructor must not throw. */
export function settingsOrMessage<Settings>(resolve: () => Settings): Settings | string {
  try {
    return resolve();
  } catch (error) {
    if (error instanceof RangeError) return error.message;
    throw error;
  }
}
