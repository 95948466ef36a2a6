// The options of the message stream coders. The functions that resolve them throw a RangeError for a bad one.
import type { LzmaSettings } from '../../codec/encode/index.js';
import { checkBoolean, checkInteger, settingsOrThrow, throwIfBadOption } from '../../polling/arguments.js';
import type { Bytes } from '../../polling/bytes.js';
import type { DecoderSettings } from '../../polling/decoder-engine.js';
import { type LevelOptions, resolveLevel } from '../../polling/levels.js';
import { CallKind, checkRefusals } from '../../polling/option-table.js';
import { type OutputLimit, type OutputLimitOptions, resolveOutputLimit } from '../../polling/output-limit.js';
import { type ReadLimitOptions, type ReadLimits, resolveReadLimits } from '../../polling/read-budget.js';
import { MessageDefault, messageLevelOptions } from '../options.js';
import { throwIfPresetExceeds } from '../preset.js';
import { computeOnce, type SharedPreset, sharePreset } from '../shared-preset.js';
import { hashPreset } from './header.js';

/** Options for a `MessageStreamEncoder`. */
export interface MessageStreamEncoderOptions extends LevelOptions, ReadLimitOptions {
  /** The dictionary size: from 4 KiB to 512 MiB. It is 64 KiB by default, at every level. */
  dictionarySize?: number | undefined;
  /**
   * A preset from `trainPreset`, or any bytes to use as a preset dictionary, which matches can refer to from the first
   * message on. Only the last `dictionarySize` bytes of such a dictionary are used. The decoder needs the same preset.
   */
  preset?: Bytes | string | undefined;
  /** Adds each message's CRC-32, at a cost of 4 bytes. Off by default. */
  checksum?: boolean | undefined;
}

/** Options for a `MessageStreamDecoder`. */
export interface MessageStreamDecoderOptions extends OutputLimitOptions, ReadLimitOptions {
  /** The encoder's preset, if it has one. The stream's header states all else that the two ends must agree on. */
  preset?: Bytes | string | undefined;
  /** The largest dictionary to accept. A header that asks for more is an `Errno.MemError`. 1 MiB by default. */
  maxDictionarySize?: number | undefined;
  /** Requires checksums: a header without them is an `Errno.DataError`. Those that are there are always checked. */
  checksum?: boolean | undefined;
}

/** The options that both ends have, validated and with the defaults filled in. */
interface SharedSettings extends ReadLimits {
  readonly preset: SharedPreset;
  readonly presetHash: Uint8Array;
  /** Whether an encoder writes checksums, or a decoder requires them. */
  readonly checksum: boolean;
}

/** The encoder's options, validated and with the defaults filled in. */
export interface MessageStreamEncoderSettings extends SharedSettings, LzmaSettings {}

/** The decoder's options, validated and with the defaults filled in. */
export interface MessageStreamDecoderSettings extends SharedSettings, DecoderSettings {
  readonly messageLimit: OutputLimit;
}

/** Returns the settings for an encoder's options. */
export function resolveStreamEncoder(options?: MessageStreamEncoderOptions): MessageStreamEncoderSettings {
  const level = settingsOrThrow(resolveLevel(messageLevelOptions(options)));
  const shared = resolveShared(CallKind.MessageStreamEncoder, options, level.dictionarySize);
  return { ...level, ...shared, properties: shared.preset.properties, trained: shared.preset.trained };
}

/** Returns the settings for a decoder's options. */
export function resolveStreamDecoder(options?: MessageStreamDecoderOptions): MessageStreamDecoderSettings {
  const { maxDictionarySize = MessageDefault.MaxDictionarySize } = options ?? {};
  throwIfBadOption(checkInteger('maxDictionarySize', maxDictionarySize, 1));
  const messageLimit = settingsOrThrow(resolveOutputLimit(options, MessageDefault.MaxMessageSize));
  const shared = resolveShared(CallKind.MessageStreamDecoder, options, maxDictionarySize);
  return { ...shared, maxDictionarySize, messageLimit, singleMember: false };
}

/** Resolves the options that both ends have. `dictionarySize` is the largest that the preset may be. */
function resolveShared(call: CallKind, options: MessageStreamDecoderOptions | undefined, dictionarySize: number) {
  const preset = sharePreset(options?.preset);
  const sizeName = call === CallKind.MessageStreamDecoder ? 'maxDictionarySize' : 'dictionarySize';
  throwIfPresetExceeds(preset, dictionarySize, sizeName);
  const checksum = options?.checksum ?? false;
  const implied = { ...preset.properties, frames: 'compact', check: checksum ? 'crc32' : 'none' };
  throwIfBadOption(checkBoolean('checksum', checksum) ?? checkRefusals(call, 'lzip', options, implied));
  const presetHash = computeOnce(preset, 'hash', () => hashPreset(preset.bytes));
  return { preset, presetHash, checksum, ...settingsOrThrow(resolveReadLimits(options)) };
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
