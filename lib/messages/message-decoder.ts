import { Dictionary } from '../codec/model.js';
import { checkInteger, checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, toBytes } from '../polling/bytes.js';
import { asPlainInput } from '../polling/views.js';
import { Channel, type FrameCodec } from './channel.js';
import { CompactDecoder } from './compact-decoder.js';
import { LzlibDecoder } from './lzlib-decoder.js';
import { MessageDefault, type FrameOptions, effectiveDictionarySize, resolveFrames } from './options.js';

/** Options for a `MessageDecoder`. */
export interface MessageDecoderOptions extends FrameOptions {
  /** The largest dictionary that the peer may use: from 4 KiB to 512 MiB. 64 KiB by default. */
  dictionarySize?: number | undefined;
  /** A larger message is a `LzipError` with `Errno.MemError`. 16 MiB by default. */
  maxMessageSize?: number | undefined;
}

function createCodec(options?: MessageDecoderOptions): [FrameCodec, fingerprint: string] {
  const { dictionarySize = MessageDefault.DictionarySize, maxMessageSize = MessageDefault.MaxMessageSize } =
    options ?? {};
  throwIfBadOption(
    checkOptions(options) ??
      checkInteger('dictionarySize', dictionarySize, Dictionary.MinSize, Dictionary.MaxSize) ??
      checkInteger('maxMessageSize', maxMessageSize, 0),
  );
  const reach = effectiveDictionarySize(dictionarySize);
  const limits = { dictionarySize: reach, maxMessageSize };
  const { compact, fingerprint } = resolveFrames(options, reach);
  return [compact ? new CompactDecoder(limits, compact) : new LzlibDecoder(limits), fingerprint];
}

/** Restores the messages of a `MessageEncoder`, from its frames in their order. */
export class MessageDecoder {
  /** 16 hex digits. Two ends whose fingerprints are equal agree on every option that matters, in any release. */
  readonly fingerprint: string;
  /** @internal */
  private readonly channel: Channel;

  /** @throws RangeError for a bad option. */
  constructor(options?: MessageDecoderOptions) {
    const [codec, fingerprint] = createCodec(options);
    this.channel = new Channel(codec);
    this.fingerprint = fingerprint;
  }

  /**
   * Gives the message in one whole frame.
   * @throws TypeError for a frame that is not bytes. LzipError for a bad frame, and then for every frame until `reset`.
   */
  decode(frame: Bytes): Uint8Array<ArrayBuffer> {
    return this.channel.code(asPlainInput(frame) ?? toBytes(frame, undefined, 'frame'));
  }

  /** Goes back to the state after the constructor, preset included, and forgets any error. */
  reset(): void {
    this.channel.reset();
  }

  /** Lets go of every buffer. It may be repeated, and a decoder that is never closed is simply collected. */
  close(): void {
    this.channel.close();
  }
}
