import { DecoderPump, type OutputOptions } from '../pumps/decoder-pump.js';
import { Then } from '../pumps/pump.js';
import type { DecoderOptions } from '../lzip/decoder.js';
import { lzipDecoding } from '../lzip/decoding.js';
import type { EncoderOptions } from '../lzip/encoder-settings.js';
import { lzipEncoding } from '../lzip/encoding.js';
import { lzmaDecoding } from '../lzma/decoding.js';
import type { EncoderOptions as LzmaEncoderOptions } from '../lzma/encoder.js';
import { lzmaEncoding } from '../lzma/encoding.js';
import { Header as LzmaHeader, isLzma } from '../lzma/header.js';
import { checkChoice } from '../polling/arguments.js';
import type { Decoding, Encoding } from '../polling/format.js';
import { LzipError } from '../polling/lzip-error.js';
import { xzDecoding } from '../xz/decoding.js';
import type { EncoderOptions as XzEncoderOptions } from '../xz/encoder-settings.js';
import { xzEncoding } from '../xz/encoding.js';
import { isXz } from '../xz/stream-ends.js';

/** The formats that can be written and read. */
export type Format = 'lzip' | 'xz' | 'lzma';

/** Each format takes its own of these, and passes over the rest. */
export type AnyEncoderOptions = EncoderOptions & XzEncoderOptions & LzmaEncoderOptions;
export type AnyDecoderOptions = DecoderOptions & OutputOptions;

export const ENCODINGS: Record<Format, Encoding<AnyEncoderOptions>> = {
  lzip: lzipEncoding,
  xz: xzEncoding,
  lzma: lzmaEncoding,
};
const DECODINGS: Record<Format, Decoding<DecoderOptions>> = { lzip: lzipDecoding, xz: xzDecoding, lzma: lzmaDecoding };

/** The `format` option with its default. Throws a RangeError for a bad one. */
export function resolveFormat<Extra extends 'auto' = never>(
  format: unknown = 'lzip',
  ...extra: Extra[]
): Format | Extra {
  const problem = checkChoice('format', format, [...Object.keys(ENCODINGS), ...extra]);
  if (problem) throw new RangeError(problem);
  return format as Format | Extra;
}

/** Tells the format from the first bytes. Until then they wait in a decoder for lzip. */
class DetectingPump extends DecoderPump<DecoderOptions> {
  private isDecided = false;

  constructor(private readonly options: AnyDecoderOptions | undefined) {
    super(lzipDecoding, options);
  }

  protected override prepare(): boolean {
    if (!this.isDecided) {
      this.write();
      if (this.written <= LzmaHeader.Size && this.sequel !== Then.End && this.coder.writeSize() > 0) return false;
      this.isDecided = true;
      const start = this.coder.unusedInput();
      const decoding = isXz(start) ? xzDecoding : isLzma(start) ? lzmaDecoding : null;
      if (decoding) {
        this.coder.close();
        this.coder = decoding.createDecoder(this.options);
        this.coder.write(start);
      }
    }
    return super.prepare();
  }

  protected override coderError(position?: number): LzipError {
    const error = super.coderError(position);
    return new LzipError(error.message.replace('not lzip', 'not lzip, xz or .lzma'), error.errno, error.position);
  }
}

/** Throws a RangeError for a bad option. */
export function createDecoderPump(format: Format | 'auto', options?: AnyDecoderOptions): DecoderPump<DecoderOptions> {
  return format === 'auto' ? new DetectingPump(options) : new DecoderPump(DECODINGS[format], options);
}
