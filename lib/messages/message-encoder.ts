import { resolveLzipOptions } from '../lzip/encoder-settings.js';
import { settingsOrThrow, checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, textOrBytes } from '../polling/bytes.js';
import { checkFixedOptions } from '../polling/format-options.js';
import { type LevelOptions, resolveLevel } from '../polling/levels.js';
import { asPlainInput } from '../polling/views.js';
import { Channel, type FrameCodec } from './channel.js';
import { CompactEncoder } from './compact-encoder.js';
import { LzlibEncoder } from './lzlib-encoder.js';
import { MessageDefault, type FrameOptions, resolveFrames } from './options.js';

/** Options for a `MessageEncoder`. */
export interface MessageEncoderOptions extends LevelOptions, FrameOptions {
  /** From 4 KiB to 512 MiB, and no more than the decoder's. 64 KiB by default, at every level. */
  dictionarySize?: number | undefined;
}

function createCodec(options?: MessageEncoderOptions): [FrameCodec, fingerprint: string] {
  throwIfBadOption(checkOptions(options));
  const { level, matchLenLimit, dictionarySize = MessageDefault.DictionarySize } = options ?? {};
  // Level 0 has the default's size already, and to name it would leave the fast variant.
  const isFast = level === 0 && matchLenLimit === undefined && dictionarySize === MessageDefault.DictionarySize;
  const effort = isFast ? { level } : { level, matchLenLimit, dictionarySize };
  const settings = settingsOrThrow(resolveLevel('lzip', effort));
  const { compact, fingerprint } = resolveFrames(options, settings.dictionarySize);
  const check = compact?.checksum ? 'crc32' : 'none';
  throwIfBadOption(checkFixedOptions(options, { check, blockSize: Infinity, memberSize: Infinity }));
  return [
    compact ? new CompactEncoder(settings, compact) : new LzlibEncoder(settingsOrThrow(resolveLzipOptions(effort))),
    fingerprint,
  ];
}

/** Compresses one direction of a connection, a message at a time. Each frame builds on all before it. */
export class MessageEncoder {
  /** 16 hex digits. Two ends whose fingerprints are equal agree on every option that matters, in any release. */
  readonly fingerprint: string;
  /** @internal */
  private readonly channel: Channel;

  /** @throws RangeError for a bad option. */
  constructor(options?: MessageEncoderOptions) {
    const [codec, fingerprint] = createCodec(options);
    this.channel = new Channel(codec);
    this.fingerprint = fingerprint;
  }

  /**
   * Gives the frame for bytes, or for a string as UTF-8. The transport must keep frames apart and in order.
   * @throws TypeError for another kind of message, and LzipError after `close` or if memory runs out.
   */
  encode(message: Bytes | string): Uint8Array<ArrayBuffer> {
    return this.channel.code(asPlainInput(message) ?? textOrBytes(message, 'message'));
  }

  /** Goes back to the state after the constructor, preset included. The decoder must do so at the same point. */
  reset(): void {
    this.channel.reset();
  }

  /** Lets go of every buffer. It may be repeated, and an encoder that is never closed is simply collected. */
  close(): void {
    this.channel.close();
  }
}
