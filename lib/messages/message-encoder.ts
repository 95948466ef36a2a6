import { resolveLzipOptions } from '../lzip/encoder-settings.js';
import { settingsOrThrow, checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, toInputBytes } from '../polling/bytes.js';
import { checkFixedOptions } from '../polling/format-options.js';
import { type LevelOptions, resolveLevel } from '../polling/levels.js';
import { asPlainInput } from '../polling/views.js';
import { MessageCoderState, type FrameCodec } from './coder-state.js';
import { CompactEncoder } from './compact-encoder.js';
import { LzlibEncoder } from './lzlib-encoder.js';
import { MessageDefault, type FrameOptions, resolveFrames } from './options.js';

/** Options for a `MessageEncoder`. */
export interface MessageEncoderOptions extends LevelOptions, FrameOptions {
  /**
   * The dictionary size: from 4 KiB to 512 MiB, and no larger than the decoder's. 64 KiB by default, at every level.
   */
  dictionarySize?: number | undefined;
}

/** Returns the frame encoder and the fingerprint for the options. Throws a RangeError for a bad option. */
function createCodec(options?: MessageEncoderOptions): [FrameCodec, fingerprint: string] {
  throwIfBadOption(checkOptions(options));
  const { level, matchLenLimit, dictionarySize = MessageDefault.DictionarySize } = options ?? {};
  // Level 0 already has a dictionary of the default size. Passing that size explicitly would turn off the fast variant,
  // which only 65535 selects.
  const isFast = level === 0 && matchLenLimit === undefined && dictionarySize === MessageDefault.DictionarySize;
  const levelOptions = isFast ? { level } : { level, matchLenLimit, dictionarySize };
  const settings = settingsOrThrow(resolveLevel('lzip', levelOptions));
  const { compact, fingerprint } = resolveFrames(options, settings.dictionarySize);
  const check = compact?.checksum ? 'crc32' : 'none';
  throwIfBadOption(checkFixedOptions(options, { check, blockSize: Infinity, memberSize: Infinity }));
  return [
    compact
      ? new CompactEncoder(settings, compact)
      : new LzlibEncoder(settingsOrThrow(resolveLzipOptions(levelOptions))),
    fingerprint,
  ];
}

/** Compresses one direction of a connection, one message at a time. Each frame depends on all earlier frames. */
export class MessageEncoder {
  /**
   * A hash of the options, as 16 hex digits. Two ends with equal fingerprints agree on every option that matters, even
   * if they run different releases.
   */
  readonly fingerprint: string;
  /** @internal */
  private readonly state: MessageCoderState;

  /** @throws RangeError for a bad option. */
  constructor(options?: MessageEncoderOptions) {
    const [codec, fingerprint] = createCodec(options);
    this.state = new MessageCoderState(codec);
    this.fingerprint = fingerprint;
  }

  /**
   * Compresses bytes, or a string as UTF-8, and returns the frame. The transport must preserve the boundaries and the
   * order of frames.
   * @throws TypeError for any other kind of message, and LzipError after `close` or if memory runs out.
   */
  encode(message: Bytes | string): Uint8Array<ArrayBuffer> {
    return this.state.process(asPlainInput(message) ?? toInputBytes(message, 'message'));
  }

  /** Restores the encoder's initial state, including the preset. The decoder must be reset at the same point. */
  reset(): void {
    this.state.reset();
  }

  /** Frees all buffers. It is safe to call twice, and an encoder that is never closed is simply garbage collected. */
  close(): void {
    this.state.close();
  }
}
