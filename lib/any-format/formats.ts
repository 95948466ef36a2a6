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

/** Each format takes its own of these, and refuses another's that would change the result. */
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

/** The `format` option with its default. Throws a RangeError for a bad one. */
export function resolveFormat<Extra extends 'auto' = never>(
  format: unknown = 'lzip',
  ...extra: Extra[]
): Format | Extra {
  const problem = checkChoice('format', format, [...Object.keys(ENCODER_FORMATS), ...extra]);
  if (problem) throw new RangeError(problem);
  return format as Format | Extra;
}

/** How to read input that begins with `start`. For `'auto'`, what is in neither other format counts as lzip. */
export function decoderFormatFor(format: Format | 'auto', start: Uint8Array): DecoderFormat<AnyDecoderOptions> {
  if (format !== 'auto') return DECODER_FORMATS[format];
  return isXzAt(start, 0) ? xzDecoderFormat : isLzma(start) ? lzmaDecoderFormat : lzipDecoderFormat;
}
