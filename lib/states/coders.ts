// Finds the `CoderAccess` for a caller's coder. The classes are imported as types only: see `CoderClass`.
import type { Decoder } from '../lzip/decoder.js';
import type { Encoder } from '../lzip/encoder.js';
import type { FrameCodec } from '../messages/coder-state.js';
import type { CompactDecoder } from '../messages/compact-decoder.js';
import type { CompactEncoder } from '../messages/compact-encoder.js';
import type { LzlibDecoder } from '../messages/lzlib-decoder.js';
import type { LzlibEncoder } from '../messages/lzlib-encoder.js';
import type { MessageDecoder } from '../messages/message-decoder.js';
import type { MessageEncoder } from '../messages/message-encoder.js';
import { effectiveDictionarySize } from '../messages/options.js';
import type { MessageStreamDecoder } from '../messages/stream/decoder.js';
import type { MessageStreamEncoder } from '../messages/stream/encoder.js';
import { CoderClass } from '../polling/coder-class.js';
import type { CoderAccess } from './access.js';
import { accessCompactFrames, accessLzlibDecoder, accessLzlibEncoder } from './frames.js';
import { accessDecoder, accessEncoder } from './lzip.js';
import { accessStreamDecoder, accessStreamEncoder } from './message-streams.js';

/** A coder whose state can be saved. `Encoder` and `Decoder` are lzip's, and not those of .xz or .lzma. */
export type SavableCoder =
  MessageEncoder | MessageDecoder | MessageStreamEncoder | MessageStreamDecoder | Encoder | Decoder;

/** Returns the access to a coder, or null if that has failed or is closed. Throws a TypeError for any other object. */
export function accessCoder(coder: SavableCoder): CoderAccess | null {
  switch (coder?.coderClass) {
    case CoderClass.MessageEncoder: {
      const codec = coder.state.activeCodec() as CompactEncoder | LzlibEncoder | null;
      if (!codec || !isCompact(codec)) return codec && accessLzlibEncoder(codec);
      return accessCompactFrames(codec, coder.fingerprint, effectiveDictionarySize(codec.lzma.window.dictionarySize));
    }
    case CoderClass.MessageDecoder: {
      const codec = coder.state.activeCodec() as CompactDecoder | LzlibDecoder | null;
      if (!codec || !isCompact(codec)) return codec && accessLzlibDecoder(codec);
      return accessCompactFrames(codec, coder.fingerprint, codec.limits.dictionarySize, codec.limits.maxDictionarySize);
    }
    case CoderClass.MessageStreamEncoder:
      return coder.activeEngine() && accessStreamEncoder(coder.engine!);
    case CoderClass.MessageStreamDecoder:
      return coder.activeEngine() && accessStreamDecoder(coder.engine!);
    case CoderClass.Encoder:
      return coder.activeEngine() && accessEncoder(coder, coder.engine!);
    case CoderClass.Decoder:
      return coder.activeEngine() && accessDecoder(coder.engine!);
  }
  throw new TypeError("coder must be a message coder, or lzip's Encoder or Decoder, not a stream or another format's");
}

function isCompact(codec: object): codec is CompactEncoder | CompactDecoder {
  return (codec as FrameCodec).isIndependent !== undefined;
}
