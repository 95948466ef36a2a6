// What the callers that choose a format by the option `format` share. Each direction has its own table of formats, so
// that a bundle holds only the one that it uses.
import type { DecoderOptions as LzipDecoderOptions } from '../lzip/decoder.js';
import type { EncoderOptions as LzipEncoderOptions } from '../lzip/encoder-settings.js';
import type { DecoderOptions as LzmaDecoderOptions } from '../lzma/decoder.js';
import type { EncoderOptions as LzmaEncoderOptions } from '../lzma/encoder.js';
import { checkChoice, throwIfBadOption } from '../polling/arguments.js';
import type { Format } from '../polling/format.js';
import type { OutputOptions } from '../pumps/decoder-pump.js';
import type { DecoderOptions as XzDecoderOptions } from '../xz/decoder.js';
import type { EncoderOptions as XzEncoderOptions } from '../xz/encoder-settings.js';

/** The options of all formats. Each format uses its own, and refuses those of another that would change the result. */
export type AnyEncoderOptions = LzipEncoderOptions & XzEncoderOptions & LzmaEncoderOptions;
export type AnyDecoderOptions = LzipDecoderOptions & XzDecoderOptions & LzmaDecoderOptions & OutputOptions;

/** Returns the `format` option, or its default. Throws a RangeError unless it names a format or is one of `extra`. */
export function resolveFormat<Extra extends 'auto' = never>(
  format: unknown = 'lzip',
  ...extra: Extra[]
): Format | Extra {
  throwIfBadOption(checkChoice('format', format, ['lzip', 'xz', 'lzma', ...extra]));
  return format as Format | Extra;
}
