import { checkBoolean, checkChoice, checkOptions, refuseOption } from '../polling/arguments.js';
import { type Bytes, textOrBytes } from '../polling/bytes.js';
import { checkFormat } from '../polling/format.js';

/** What both ends of a connection must agree on. */
export interface FrameOptions {
  /** `'compact'`, the default, is this library's own format. `'lzlib'` is one sync-flushed lzip stream, for a peer in C. */
  frames?: 'compact' | 'lzlib' | undefined;
  /** Bytes that both ends hold, which matches may reach from the first message. The last `dictionarySize` count. */
  preset?: Bytes | string | undefined;
  /** Adds each message's CRC-32 to its frame, for 4 bytes. Off by default. */
  checksum?: boolean | undefined;
}

/** The options of compact frames, checked and with their defaults. */
export interface CompactSettings {
  /** A copy, no larger than the dictionary. */
  readonly preset: Uint8Array;
  readonly checksum: boolean;
}

/** The defaults are small, since connections are many and long-lived. */
export const enum Default {
  DictionarySize = 1 << 16,
  MaxMessageSize = 1 << 24,
}

/** The settings of compact frames, or null for lzlib's. Throws a RangeError for a bad option. */
export function resolveFrames(options: FrameOptions | undefined, dictionarySize: number): CompactSettings | null {
  refuseOption(checkOptions(options) ?? checkFormat('lzip', options));
  const { frames = 'compact', preset, checksum = false } = options ?? {};
  refuseOption(checkChoice('frames', frames, ['compact', 'lzlib']) ?? checkBoolean('checksum', checksum));
  if (frames === 'lzlib') {
    if (preset !== undefined || checksum) refuseOption(`${checksum ? 'checksum' : 'preset'} needs compact frames`);
    return null;
  }
  return { preset: presetBytes(preset).slice(-dictionarySize), checksum };
}

function presetBytes(preset: unknown = ''): Uint8Array {
  try {
    return textOrBytes(preset, 'preset');
  } catch (error) {
    throw new RangeError((error as Error).message, { cause: error });
  }
}
