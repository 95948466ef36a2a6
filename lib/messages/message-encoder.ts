import { resolveLzipOptions } from '../lzip/encoder-settings.js';
import { settingsOrThrow, checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, toInputBytes } from '../polling/bytes.js';
import { type LevelOptions, resolveLevel } from '../polling/levels.js';
import { asPlainInput } from '../polling/views.js';
import { MessageCoderState, type FrameCodec } from './coder-state.js';
import { CompactEncoder } from './compact-encoder.js';
import { LzlibEncoder } from './lzlib-encoder.js';
import { checkEncoderOnlyOptions, type FrameOptions, messageLevelOptions, resolveFrames } from './options.js';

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
  const levelOptions = messageLevelOptions(options);
  const settings = settingsOrThrow(resolveLevel('lzip', levelOptions));
  const { compact, fingerprint } = resolveFrames(options, settings.dictionarySize);
  throwIfBadOption(checkEncoderOnlyOptions(options, !!compact?.checksum));
  return [
    compact
      ? new CompactEncoder(settings, compact)
      : new LzlibEncoder(settingsOrThrow(resolveLzipOptions(levelOptions))),
    fingerprint,
  ];
}

/**
 * Compresses one direction of a connection, one message at a time, for a transport that keeps messages apart. Unless
 * `independent` is set, each frame depends on all earlier frames.
 */
export class MessageEncoder {
  /**
   * A hash of the options, as 16 hex digits. Two ends with equal fingerprints agree on every option that matters, even
   * if they run different releases. It covers `dictionarySize`, so it differs whenever that does, even if the decoder's
   * is large enough.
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
   * Compresses bytes, or a string as UTF-8, and returns the frame. The transport must preserve the boundaries of
   * frames and, unless they are `independent`, their order.
   * @throws TypeError for any other kind of message, and LzipError after `finish` or `close`, or if memory runs out.
   */
  encode(message: Bytes | string): Uint8Array<ArrayBuffer> {
    return this.state.process(asPlainInput(message) ?? toInputBytes(message, 'message'));
  }

  /**
   * Returns the last of the `'lzlib'` frames, which ends the lzip member. A C peer then sees `LZ_decompress_finished`,
   * and a `MessageDecoder` sees `finished`. No more can be encoded until `reset`.
   * @throws LzipError with compact frames, which have no end, and after `finish` or `close`.
   */
  finish(): Uint8Array<ArrayBuffer> {
    return this.state.finish();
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
