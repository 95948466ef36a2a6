import { updateCrc64 } from '../checks/crc64.js';
import { checkBoolean, checkChoice, describeValue, throwIfBadOption } from '../polling/arguments.js';
import type { Bytes } from '../polling/bytes.js';
import type { LevelOptions } from '../polling/levels.js';
import { type CallKind, checkRefusals } from '../polling/option-table.js';
import { throwIfPresetExceeds } from './preset.js';
import { computeOnce, type SharedPreset, sharePreset } from './shared-preset.js';

/** The options that both ends of a connection must agree on. */
export interface FrameOptions {
  /**
   * The frame format. `'compact'`, the default, is this library's own. `'lzlib'` is one sync-flushed lzip stream, for a
   * peer that uses the C library.
   */
  frames?: 'compact' | 'lzlib' | undefined;
  /**
   * A preset from `trainPreset`, or any bytes to use as a preset dictionary, which matches can refer to from the first
   * message on. Only the last `dictionarySize` bytes of such a dictionary are used, so for a delta from an old version
   * of a file, make `dictionarySize` cover both versions.
   */
  preset?: Bytes | string | undefined;
  /** Adds each message's CRC-32 to its frame, at a cost of 4 bytes. Off by default. */
  checksum?: boolean | undefined;
  /**
   * Makes each compact frame stand alone, so that frames may be lost, repeated or decoded in any order, and a bad one
   * harms no other. Short messages then need a `preset` to compress well. Off by default.
   */
  independent?: boolean | undefined;
}

/** Options for one message. */
export interface MessageOptions {
  /**
   * If false, the message travels as it is, and has no effect on the bytes of any other. Use that for a secret, which
   * the compressed size of other messages could otherwise reveal. True by default.
   */
  compress?: boolean | undefined;
}

/**
 * Returns whether a message's options ask for it to be stored. Throws a TypeError if `compress` is invalid. Anything
 * but an object holds no options: it may be an encoding, a callback, or the index that `map` passes.
 */
export function asksToStore(options: unknown): boolean {
  const { compress = true } = (options ?? {}) as { compress?: unknown };
  if (typeof compress === 'boolean') return !compress;
  throw new TypeError(`compress must be true or false, not ${describeValue(compress)}`);
}

/** The options of compact frames, validated and with defaults filled in. */
export interface CompactSettings {
  readonly preset: SharedPreset;
  readonly checksum: boolean;
  readonly independent: boolean;
}

/** The default sizes. They are small because connections are numerous and long-lived. */
export const enum MessageDefault {
  DictionarySize = 1 << 16,
  MaxDictionarySize = 1 << 20,
  MaxMessageSize = 1 << 24,
}

/**
 * Returns the size that a `dictionarySize` option stands for. It differs only for 65535, which is how an encoder
 * selects the fast variant, whose dictionary holds 65536 bytes.
 */
export function effectiveDictionarySize(dictionarySize: number): number {
  return dictionarySize === MessageDefault.DictionarySize - 1 ? MessageDefault.DictionarySize : dictionarySize;
}

/** Returns the options that select an encoder's level, with the default dictionary size of messages. */
export function messageLevelOptions(options?: LevelOptions): LevelOptions {
  const { level, matchLenLimit, dictionarySize = MessageDefault.DictionarySize } = options ?? {};
  // Level 0 already has a dictionary of the default size. Passing that size explicitly would turn off the fast variant,
  // which only 65535 selects.
  const isFast = level === 0 && matchLenLimit === undefined && dictionarySize === MessageDefault.DictionarySize;
  return isFast ? { level } : { level, matchLenLimit, dictionarySize };
}

/**
 * Validates the frame options. Returns their fingerprint, and the settings for compact frames or else null. Throws a
 * RangeError for a bad option.
 */
export function resolveFrames(call: CallKind, options: FrameOptions | undefined, dictionarySize: number) {
  const { frames = 'compact', preset, checksum = false, independent = false } = options ?? {};
  throwIfBadOption(checkChoice('frames', frames, ['compact', 'lzlib']));
  throwIfBadOption(checkBoolean('checksum', checksum) ?? checkBoolean('independent', independent));
  const isCompact = frames === 'compact';
  if (!isCompact && (preset !== undefined || checksum || independent))
    throwIfBadOption(`${checksum ? 'checksum' : independent ? 'independent' : 'preset'} needs compact frames`);
  const shared = sharePreset(preset);
  throwIfPresetExceeds(shared, dictionarySize, 'dictionarySize');
  const { bytes, properties, trained } = shared;
  throwIfBadOption(checkRefusals(call, 'lzip', options, { ...properties, check: checksum ? 'crc32' : 'none' }));
  const effectiveSize = effectiveDictionarySize(dictionarySize);
  const isTrained = !!trained;
  // Bit 0 is set for lzlib frames, bit 1 for a checksum, bit 2 for a trained preset, and bit 3 for `independent`.
  const flags = +!isCompact | (+checksum << 1) | (+isTrained << 2) | (+independent << 3);
  const usedBytes = isTrained ? bytes : bytes.subarray(-effectiveSize);
  return {
    compact: isCompact ? { preset: shared, checksum, independent } : null,
    fingerprint: computeOnce(shared, `fingerprint ${flags} ${effectiveSize}`, () =>
      fingerprintOf(flags, effectiveSize, usedBytes),
    ),
  };
}

/**
 * Returns the CRC-64 of the flags byte, the 4-byte dictionary size and the preset, as 16 hex digits. This is specified
 * in docs/message-formats.md, and must never change.
 */
function fingerprintOf(flags: number, dictionarySize: number, preset: Uint8Array): string {
  const fields = new Uint8Array(5);
  fields[0] = flags;
  new DataView(fields.buffer).setUint32(1, dictionarySize, true);
  const crc = crc64Of(fields, preset);
  return [crc[1], crc[0]].map((word) => (word >>> 0).toString(16).padStart(8, '0')).join('');
}

/** Returns the low and the high half of the CRC-64 of the parts, taken one after another. */
export function crc64Of(...parts: Uint8Array[]): Int32Array {
  const crc = new Int32Array(2);
  for (const { buffer, byteOffset, length } of parts) updateCrc64(crc, new DataView(buffer, byteOffset), 0, length);
  return crc;
}
