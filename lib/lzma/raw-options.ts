import { checkBoolean, checkInteger } from '../polling/arguments.js';
import type { DecoderLimits } from '../polling/decoding-engine.js';
import { MAX_DICTIONARY_FIELD } from './header.js';

/** The options of both the .lzma and the .xz decoder. */
export interface RawOptions extends DecoderLimits {
  /** Reads a stream with no container. The options then say what its header would. Off by default. */
  raw?: boolean | undefined;
  /** With `raw`, which needs it: the encoder's dictionary size, or any larger one. */
  dictionarySize?: number | undefined;
}

/** A raw stream's dictionary size, null if the stream is not raw, or what is wrong with the options. */
export function resolveRawDictionary(options?: RawOptions): number | null | string {
  const { raw = false, dictionarySize } = options ?? {};
  if (raw !== true) return checkBoolean('raw', raw) ?? null;
  if (dictionarySize === undefined) return 'raw needs dictionarySize, since there is no header to tell it';
  // 65535 is how an encoder asks for the fast variant, which reaches one byte further.
  return (
    checkInteger('dictionarySize', dictionarySize, 0, MAX_DICTIONARY_FIELD) ??
    dictionarySize + +(dictionarySize === 0xffff)
  );
}
