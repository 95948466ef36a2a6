import { Dictionary } from '../codec/model.js';
import { checkInteger, settingsOrThrow, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, toBytes } from '../polling/bytes.js';
import { Closable } from '../polling/closable.js';
import { CoderClass } from '../polling/coder-class.js';
import { CallKind } from '../polling/option-table.js';
import { type OutputLimitOptions, resolveOutputLimit } from '../polling/output-limit.js';
import { asPlainInput } from '../polling/views.js';
import { MessageCoderState } from './coder-state.js';
import { CompactDecoder } from './compact-decoder.js';
import { LzlibDecoder } from './lzlib-decoder.js';
import { MessageDefault, type FrameOptions, effectiveDictionarySize, resolveFrames } from './options.js';
import { throwIfPresetExceeds } from './preset.js';

/** Options for a `MessageDecoder`. */
export interface MessageDecoderOptions extends FrameOptions, OutputLimitOptions {
  /** The largest dictionary that the peer may use: from 4 KiB to 512 MiB. 64 KiB by default. */
  dictionarySize?: number | undefined;
  /**
   * Frames that reach back further than this are an `Errno.MemError`. Unlike `dictionarySize`, it is not in the
   * fingerprint.
   */
  maxDictionarySize?: number | undefined;
}

/**
 * Decompresses the frames of a `MessageEncoder` back into messages. Unless `independent` is set, frames must be decoded
 * in their original order.
 * @example
 * ```ts
 * import { MessageDecoder } from 'lzlib-ts';
 *
 * function listen(socket: WebSocket, onMessage: (message: Uint8Array) => void) {
 *   const decoder = new MessageDecoder();
 *   socket.binaryType = 'arraybuffer';
 *   socket.addEventListener('message', ({ data }) => onMessage(decoder.decode(data)));
 * }
 * ```
 */
export class MessageDecoder extends Closable {
  /**
   * A hash of the options, as 16 hex digits. Two ends with equal fingerprints agree on every option that matters, even
   * if they run different releases. It covers `dictionarySize`, so it differs whenever that does, even if the decoder's
   * is large enough.
   */
  readonly fingerprint: string;
  /** @internal */
  readonly state: MessageCoderState;
  /** @internal */
  readonly coderClass = CoderClass.MessageDecoder;

  /**
   * Creates a decoder of frames.
   * @param options - The encoder's `frames`, `preset`, `checksum`, `independent` and `dictionarySize`, and a
   * `maxMessageSize`.
   * @throws RangeError for an invalid option.
   */
  constructor(options?: MessageDecoderOptions) {
    super();
    const { dictionarySize = MessageDefault.DictionarySize } = options ?? {};
    const maxDictionarySize = options?.maxDictionarySize ?? Infinity;
    throwIfBadOption(checkInteger('dictionarySize', dictionarySize, Dictionary.MinSize, Dictionary.MaxSize));
    throwIfBadOption(checkInteger('maxDictionarySize', maxDictionarySize, 1));
    const messageLimit = settingsOrThrow(resolveOutputLimit(options, MessageDefault.MaxMessageSize));
    const limits = { dictionarySize: effectiveDictionarySize(dictionarySize), maxDictionarySize, messageLimit };
    const { compact, fingerprint } = resolveFrames(CallKind.MessageDecoder, options, limits.dictionarySize);
    if (compact) throwIfPresetExceeds(compact.preset, maxDictionarySize, 'maxDictionarySize');
    this.state = new MessageCoderState(compact ? new CompactDecoder(limits, compact) : new LzlibDecoder(limits));
    this.fingerprint = fingerprint;
  }

  /**
   * Whether the latest `'lzlib'` frame ended the peer's member, with the right CRC. The peer has then finished, and
   * that frame's message is usually empty. It is always false with compact frames.
   */
  get finished(): boolean {
    return !!this.state.activeCodec()?.hasPeerFinished?.();
  }

  /**
   * Decompresses one frame. It blocks the thread until it is done.
   * @param frame - One complete frame, as any ArrayBuffer or view of one.
   * @returns The message.
   * @throws TypeError if `frame` is not bytes.
   * @throws LzipError for a bad frame and then, unless frames are `independent`, for every frame until `reset`.
   */
  decode(frame: Bytes): Uint8Array<ArrayBuffer> {
    return this.state.process(asPlainInput(frame) ?? toBytes(frame, undefined, 'frame'));
  }

  /** Restores the decoder's initial state and memory, including the preset, and clears any error. */
  reset(): void {
    this.state.reset();
  }

  /** Frees all buffers. It is safe to call twice, and a decoder that is never closed is simply garbage collected. */
  close(): void {
    this.state.close();
  }
}
