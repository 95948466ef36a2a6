import type { FilterOption } from '../filters/options.js';
import { checkBoolean, checkInteger } from '../polling/arguments.js';
import { resolveDataSize } from '../polling/data-size.js';
import type { CommonDecoderOptions } from '../polling/decoder-engine.js';
import { MAX_DICTIONARY_FIELD } from './header.js';

/** The options of both the .lzma and the .xz decoder. */
export interface RawOptions extends CommonDecoderOptions {
  /** Reads a stream with no container. The options then say what its header would. Off by default. */
  raw?: boolean | undefined;
  /** With `raw`, which needs it: the encoder's dictionary size, or any larger one. */
  dictionarySize?: number | undefined;
  /** With `raw`: the size of the data. LZMA ends there, with or without a marker, and without this a marker must end it. */
  size?: number | bigint | undefined;
  /** The encoder's filters, in its order. Only an .xz file names its own, so every other stream needs this. */
  filters?: readonly FilterOption[] | undefined;
}

/** What a raw stream's options say in place of a header. `dataSize` is Infinity if unknown. */
interface RawSizes {
  readonly dictionarySize: number;
  readonly dataSize: number;
}

/** Returns a raw stream's sizes, null if the stream is not raw, or what is wrong with the options. */
export function resolveRawSizes(options?: RawOptions): RawSizes | null | string {
  const { raw = false, dictionarySize, size } = options ?? {};
  if (raw !== true) return checkBoolean('raw', raw) ?? null;
  if (dictionarySize === undefined) return 'raw needs dictionarySize, since there is no header to tell it';
  const dataSize = resolveDataSize(size, Infinity);
  if (typeof dataSize === 'string') return dataSize;
  // Given 65535 at level 0, the raw encoders of 0.3.0 reached one byte further, and their data must still open.
  const reach = dictionarySize === 0xffff ? 0x10000 : dictionarySize;
  return checkInteger('dictionarySize', dictionarySize, 0, MAX_DICTIONARY_FIELD) ?? { dictionarySize: reach, dataSize };
}
