// The header of a message stream, which is also its handshake. The format is specified in docs/message-formats.md, and
// must never change.
import { Dictionary } from '../../codec/model.js';
import { guessMistake } from '../../detection/common-mistakes.js';
import { Errno } from '../../polling/errno.js';
import { type Failure, foreignInput } from '../../polling/failure.js';
import { crc64Of } from '../options.js';

/** 0xFC never occurs in UTF-8, begins no other format, and is not a valid frame length when a zero follows it. */
const MAGIC = [0xfc, 0x00, 0x6c, 0x6d];
const VERSION = 1;

/** The byte offsets of the header's fields. */
const enum HeaderField {
  Version = 4,
  Flags = 5,
  DictionarySize = 6,
  /** This field is there only if there is a preset. */
  PresetHash = 10,
  End = 16,
}

const enum HeaderFlag {
  Checksum = 1,
  Preset = 2,
}

/** What a header states. */
export interface MessageStreamHeader {
  readonly checksum: boolean;
  readonly dictionarySize: number;
  /** The result of `hashPreset`. */
  readonly presetHash: Uint8Array;
}

/** Returns the low bytes of a preset's CRC-64, or no bytes for an empty preset. */
export function hashPreset(preset: Uint8Array): Uint8Array {
  if (preset.length === 0) return new Uint8Array(0);
  // A CRC-32 would not do. A trained preset ends with its own, so that of the whole is the same for all of them.
  const crc = crc64Of(preset);
  const length = HeaderField.End - HeaderField.PresetHash;
  return Uint8Array.from({ length }, (_, index) => crc[index >> 2] >> (8 * (index & 3)));
}

/** Returns the size of a header in bytes. */
export function streamHeaderSize({ presetHash }: MessageStreamHeader): number {
  return HeaderField.PresetHash + presetHash.length;
}

/** Returns the bytes of a header. */
export function createMessageStreamHeader(header: MessageStreamHeader): Uint8Array {
  const { checksum, dictionarySize, presetHash } = header;
  const bytes = new Uint8Array(streamHeaderSize(header));
  const flags = (checksum ? HeaderFlag.Checksum : 0) | (presetHash.length > 0 ? HeaderFlag.Preset : 0);
  bytes.set([...MAGIC, VERSION, flags]);
  new DataView(bytes.buffer).setUint32(HeaderField.DictionarySize, dictionarySize, true);
  bytes.set(presetHash, HeaderField.PresetHash);
  return bytes;
}

/**
 * Parses the header at the start of `bytes`. Returns null if more bytes are needed. Each field is checked as soon as it
 * is there, so that a peer that speaks another protocol is refused instead of being waited for.
 */
export function parseMessageStreamHeader(bytes: Uint8Array): MessageStreamHeader | Failure | null {
  if (MAGIC.some((byte, index) => index < bytes.length && bytes[index] !== byte)) {
    const failure = foreignInput('not a message stream: bad magic number', bytes);
    return { ...failure, guess: failure.guess ?? guessMistake(bytes) };
  }
  if (bytes.length <= HeaderField.Version) return null;
  const version = bytes[HeaderField.Version];
  if (version > VERSION)
    return { errno: Errno.DataError, cause: `the stream is of version ${version}, which needs a later lzlib-ts` };
  if (version < VERSION) return corruptHeader(`version ${version}`);
  if (bytes.length <= HeaderField.Flags) return null;
  const flags = bytes[HeaderField.Flags];
  if (flags > (HeaderFlag.Checksum | HeaderFlag.Preset)) return corruptHeader(`unknown flags ${flags}`);
  if (bytes.length < HeaderField.PresetHash) return null;
  const dictionarySize = new DataView(bytes.buffer, bytes.byteOffset).getUint32(HeaderField.DictionarySize, true);
  if (dictionarySize < Dictionary.MinSize || dictionarySize > Dictionary.MaxSize)
    return corruptHeader(`invalid dictionary size ${dictionarySize}`);
  const size = flags & HeaderFlag.Preset ? HeaderField.End : HeaderField.PresetHash;
  if (bytes.length < size) return null;
  const presetHash = bytes.slice(HeaderField.PresetHash, size);
  return { checksum: (flags & HeaderFlag.Checksum) !== 0, dictionarySize, presetHash };
}

/** Returns an error message if the preset that a header names is not this end's own. */
export function checkPresetHash(theirs: Uint8Array, ours: Uint8Array): string | undefined {
  if (theirs.length > ours.length) return 'the stream needs a preset, and this decoder has none';
  if (theirs.length < ours.length) return 'the stream was made with no preset, and this decoder has one';
  if (theirs.some((byte, index) => byte !== ours[index])) return "the stream's preset is not this decoder's preset";
}

function corruptHeader(cause: string): Failure {
  return { errno: Errno.DataError, cause: `corrupt header: ${cause}` };
}
