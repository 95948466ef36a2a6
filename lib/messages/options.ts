import { updateCrc64 } from '../checks/crc64.js';
import { LZIP_PROPERTIES } from '../codec/model.js';
import { checkBoolean, checkChoice, checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, textOrBytes } from '../polling/bytes.js';
import { checkFixedOptions, checkFormatName } from '../polling/format-options.js';
import { type Preset, readPreset } from './preset.js';

/** What both ends of a connection must agree on. */
export interface FrameOptions {
  /** `'compact'`, the default, is this library's own format. `'lzlib'` is one sync-flushed lzip stream, for a peer in C. */
  frames?: 'compact' | 'lzlib' | undefined;
  /**
   * What `trainPreset` gave. Or any bytes, which matches may then reach from the first message: the last
   * `dictionarySize` count.
   */
  preset?: Bytes | string | undefined;
  /** Adds each message's CRC-32 to its frame, for 4 bytes. Off by default. */
  checksum?: boolean | undefined;
}

/** The options of compact frames, checked and with their defaults. */
export interface CompactSettings {
  readonly preset: Preset;
  readonly checksum: boolean;
}

/** The defaults are small, since connections are many and long-lived. */
export const enum MessageDefault {
  DictionarySize = 1 << 16,
  MaxMessageSize = 1 << 24,
}

/** What the options that both ends must agree on come to. */
export interface SharedSettings {
  /** Null for lzlib's frames. */
  readonly compact: CompactSettings | null;
  readonly fingerprint: string;
}

/** 65535 is how an encoder asks for the fast variant, which reaches one byte further. */
export function effectiveDictionarySize(dictionarySize: number): number {
  return dictionarySize === MessageDefault.DictionarySize - 1 ? MessageDefault.DictionarySize : dictionarySize;
}

/** Throws a RangeError for a bad option. */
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
  const reach = effectiveDictionarySize(dictionarySize);
  const isTrained = !!compact?.preset.trained;
  const flags = +!isCompact | (+checksum << 1) | (+isTrained << 2);
  return { compact, fingerprint: fingerprintOf(flags, reach, isTrained ? bytes : bytes.subarray(-reach)) };
}

/** This never changes: see docs/message-formats.md. */
function fingerprintOf(flags: number, dictionarySize: number, preset: Uint8Array): string {
  const fields = new DataView(new ArrayBuffer(5));
  fields.setUint8(0, flags);
  fields.setUint32(1, dictionarySize, true);
  const crc = new Int32Array(2);
  for (const view of [fields, new DataView(preset.buffer, preset.byteOffset, preset.length)])
    updateCrc64(crc, view, 0, view.byteLength);
  return [crc[1], crc[0]].map((word) => (word >>> 0).toString(16).padStart(8, '0')).join('');
}

function presetBytes(preset: unknown = new Uint8Array(0)): Uint8Array {
  try {
    return textOrBytes(preset, 'preset');
  } catch (error) {
    throw Object.assign(new RangeError((error as Error).message), { cause: error });
  }
}
