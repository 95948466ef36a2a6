import { updateCrc64 } from '../checks/crc64.js';
import { LZIP_PROPERTIES } from '../codec/model.js';
import { checkBoolean, checkChoice, checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, toInputBytes } from '../polling/bytes.js';
import { checkFixedOptions, checkFormatName } from '../polling/format-options.js';
import { type Preset, readPreset } from './preset.js';

/** The options that both ends of a connection must agree on. */
export interface FrameOptions {
  /**
   * The frame format. `'compact'`, the default, is this library's own. `'lzlib'` is one sync-flushed lzip stream, for a
   * peer that uses the C library.
   */
  frames?: 'compact' | 'lzlib' | undefined;
  /**
   * A preset from `trainPreset`, or any bytes to use as a preset dictionary, which matches can refer to from the first
   * message on. Only the last `dictionarySize` bytes of such a dictionary are used.
   */
  preset?: Bytes | string | undefined;
  /** Adds each message's CRC-32 to its frame, at a cost of 4 bytes. Off by default. */
  checksum?: boolean | undefined;
}

/** The options of compact frames, validated and with defaults filled in. */
export interface CompactSettings {
  readonly preset: Preset;
  readonly checksum: boolean;
}

/** The default sizes. They are small because connections are numerous and long-lived. */
export const enum MessageDefault {
  DictionarySize = 1 << 16,
  MaxMessageSize = 1 << 24,
}

/** The validated form of the options that both ends must agree on. */
export interface SharedSettings {
  /** The settings for compact frames, or null for `'lzlib'` frames. */
  readonly compact: CompactSettings | null;
  readonly fingerprint: string;
}

/**
 * Returns the size that a `dictionarySize` option stands for. It differs only for 65535, which is how an encoder
 * selects the fast variant, whose dictionary holds 65536 bytes.
 */
export function effectiveDictionarySize(dictionarySize: number): number {
  return dictionarySize === MessageDefault.DictionarySize - 1 ? MessageDefault.DictionarySize : dictionarySize;
}

/** Validates the frame options, and returns their settings and fingerprint. Throws a RangeError for a bad option. */
export function resolveFrames(options: FrameOptions | undefined, dictionarySize: number): SharedSettings {
  throwIfBadOption(checkOptions(options) ?? checkFormatName('lzip', options));
  const { frames = 'compact', preset, checksum = false } = options ?? {};
  throwIfBadOption(checkChoice('frames', frames, ['compact', 'lzlib']) ?? checkBoolean('checksum', checksum));
  const isCompact = frames === 'compact';
  if (!isCompact && (preset !== undefined || checksum))
    throwIfBadOption(`${checksum ? 'checksum' : 'preset'} needs compact frames`);
  const bytes = presetBytes(preset);
  const compact = isCompact ? { preset: readPreset(bytes, dictionarySize), checksum } : null;
  const properties = compact?.preset.properties ?? LZIP_PROPERTIES;
  throwIfBadOption(checkFixedOptions(options, { raw: false, filters: null, ...properties }));
  const effectiveSize = effectiveDictionarySize(dictionarySize);
  const isTrained = !!compact?.preset.trained;
  // Bit 0 is set for lzlib frames, bit 1 for a checksum, and bit 2 for a trained preset.
  const flags = +!isCompact | (+checksum << 1) | (+isTrained << 2);
  return {
    compact,
    fingerprint: fingerprintOf(flags, effectiveSize, isTrained ? bytes : bytes.subarray(-effectiveSize)),
  };
}

/**
 * Returns the CRC-64 of the flags byte, the 4-byte dictionary size and the preset, as 16 hex digits. This is specified
 * in docs/message-formats.md, and must never change.
 */
function fingerprintOf(flags: number, dictionarySize: number, preset: Uint8Array): string {
  const fields = new DataView(new ArrayBuffer(5));
  fields.setUint8(0, flags);
  fields.setUint32(1, dictionarySize, true);
  const crc = new Int32Array(2);
  for (const view of [fields, new DataView(preset.buffer, preset.byteOffset, preset.length)])
    updateCrc64(crc, view, 0, view.byteLength);
  return [crc[1], crc[0]].map((word) => (word >>> 0).toString(16).padStart(8, '0')).join('');
}

/** Returns the `preset` option as bytes. Throws a RangeError, as for any bad option, unless it is bytes or a string. */
function presetBytes(preset: unknown = new Uint8Array(0)): Uint8Array {
  try {
    return toInputBytes(preset, 'preset');
  } catch (error) {
    throw Object.assign(new RangeError((error as Error).message), { cause: error });
  }
}
