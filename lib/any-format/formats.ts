// The table of formats, for the callers that choose one by the option `format`.
import { type DecoderOptions as LzipDecoderOptions, lzipDecoding } from '../lzip/decoder.js';
import type { EncoderOptions as LzipEncoderOptions } from '../lzip/encoder-settings.js';
import { lzipEncoding } from '../lzip/encoder.js';
import { type DecoderOptions as LzmaDecoderOptions, lzmaDecoding } from '../lzma/decoder.js';
import { type EncoderOptions as LzmaEncoderOptions, lzmaEncoding } from '../lzma/encoder.js';
import { isLzma } from '../lzma/header.js';
import { checkChoice } from '../polling/arguments.js';
import type { Decoding, Encoding, Format } from '../polling/format.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import { type DecoderOptions as XzDecoderOptions, xzDecoding } from '../xz/decoder.js';
import type { EncoderOptions as XzEncoderOptions } from '../xz/encoder-settings.js';
import { xzEncoding } from '../xz/encoder.js';
import { isXzAt } from '../xz/stream-header-footer.js';

/** Each format takes its own of these, and refuses another's that would change the result. */
export type AnyEncoderOptions = LzipEncoderOptions & XzEncoderOptions & LzmaEncoderOptions;
export type AnyDecoderOptions = LzipDecoderOptions & XzDecoderOptions & LzmaDecoderOptions & OutputOptions;

export const ENCODINGS: Record<Format, Encoding<AnyEncoderOptions>> = {
  lzip: lzipEncoding,
  xz: xzEncoding,
  lzma: lzmaEncoding,
};
export const DECODINGS: Record<Format, Decoding<AnyDecoderOptions>> = {
  lzip: lzipDecoding,
  xz: xzDecoding,
  lzma: lzmaDecoding,
};

/** The `format` option with its default. Throws a RangeError for a bad one. */
export function resolveFormat<Extra extends 'auto' = never>(
  format: unknown = 'lzip',
  ...extra: Extra[]
): Format | Extra {
  const problem = checkChoice('format', format, [...Object.keys(ENCODINGS), ...extra]);
  if (problem) throw new RangeError(problem);
  return format as Format | Extra;
}

/** How to read input that begins with `start`. For `'auto'`, what is in neither other format counts as lzip. */
export function decodingFor(format: Format | 'auto', start: Uint8Array): Decoding<AnyDecoderOptions> {
  if (format !== 'auto') return DECODINGS[format];
  return isXzAt(start, 0) ? xzDecoding : isLzma(start) ? lzmaDecoding : lzipDecoding;
}
