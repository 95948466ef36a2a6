// The table of formats, for the callers that choose one by the option `format`.
import { type DecoderOptions as LzipDecoderOptions, lzipDecoderFormat } from '../lzip/decoder.js';
import type { EncoderOptions as LzipEncoderOptions } from '../lzip/encoder-settings.js';
import { lzipEncoderFormat } from '../lzip/encoder.js';
import { type DecoderOptions as LzmaDecoderOptions, lzmaDecoderFormat } from '../lzma/decoder.js';
import { type EncoderOptions as LzmaEncoderOptions, lzmaEncoderFormat } from '../lzma/encoder.js';
import { isLzma } from '../lzma/header.js';
import { checkChoice } from '../polling/arguments.js';
import type { DecoderFormat, EncoderFormat, Format } from '../polling/format.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import { type DecoderOptions as XzDecoderOptions, xzDecoderFormat } from '../xz/decoder.js';
import type { EncoderOptions as XzEncoderOptions } from '../xz/encoder-settings.js';
import { xzEncoderFormat } from '../xz/encoder.js';
import { isXzAt } from '../xz/stream-header-footer.js';

/** The options of all formats. Each format uses its own, and refuses those of another that would change the result. */
export type AnyEncoderOptions = LzipEncoderOptions & XzEncoderOptions & LzmaEncoderOptions;
export type AnyDecoderOptions = LzipDecoderOptions & XzDecoderOptions & LzmaDecoderOptions & OutputOptions;

export const ENCODER_FORMATS: Record<Format, EncoderFormat<AnyEncoderOptions>> = {
  lzip: lzipEncoderFormat,
  xz: xzEncoderFormat,
  lzma: lzmaEncoderFormat,
};
export const DECODER_FORMATS: Record<Format, DecoderFormat<AnyDecoderOptions>> = {
  lzip: lzipDecoderFormat,
  xz: xzDecoderFormat,
  lzma: lzmaDecoderFormat,
};

/** Returns the `format` option, or its default. Throws a RangeError unless it names a format or is one of `extra`. */
export function resolveFormat<Extra extends 'auto' = never>(
  format: unknown = 'lzip',
  ...extra: Extra[]
): Format | Extra {
  const problem = checkChoice('format', format, [...Object.keys(ENCODER_FORMATS), ...extra]);
  if (problem) throw new RangeError(problem);
  return format as Format | Extra;
}

/**
 * Returns the `DecoderFormat` for input that begins with `start`. With `'auto'`, input that is neither .xz nor .lzma
 * counts as lzip.
 */
export function decoderFormatFor(format: Format | 'auto', start: Uint8Array): DecoderFormat<AnyDecoderOptions> {
  if (format !== 'auto') return DECODER_FORMATS[format];
  return isXzAt(start, 0) ? xzDecoderFormat : isLzma(start) ? lzmaDecoderFormat : lzipDecoderFormat;
}
