import { DecoderPump, type OutputOptions } from '../pumps/decoder-pump.js';
import { Then } from '../pumps/pump.js';
import type { DecoderOptions as LzipDecoderOptions } from '../lzip/decoder.js';
import type { DecoderOptions as LzmaDecoderOptions } from '../lzma/decoder.js';
import type { BlockStart } from '../xz/decoder-engine.js';
import type { DecoderOptions as XzDecoderOptions } from '../xz/decoder.js';
import { lzipDecoding } from '../lzip/decoding.js';
import type { EncoderOptions } from '../lzip/encoder-settings.js';
import { lzipEncoding } from '../lzip/encoding.js';
import { lzmaDecoding } from '../lzma/decoding.js';
import type { EncoderOptions as LzmaEncoderOptions } from '../lzma/encoder.js';
import { lzmaEncoding } from '../lzma/encoding.js';
import { Header as LzmaHeader, isLzma } from '../lzma/header.js';
import { checkChoice } from '../polling/arguments.js';
import type { Failure } from '../polling/failure.js';
import type { Decoding, Encoding, Format } from '../polling/format.js';
import { xzDecoding, xzDecodingFrom } from '../xz/decoding.js';
import type { EncoderOptions as XzEncoderOptions } from '../xz/encoder-settings.js';
import { xzEncoding } from '../xz/encoding.js';
import { isXzAt } from '../xz/stream-ends.js';

/** Each format takes its own of these, and refuses another's that would change the result. */
export type AnyEncoderOptions = EncoderOptions & XzEncoderOptions & LzmaEncoderOptions;
type DecoderOptions = LzipDecoderOptions & XzDecoderOptions & LzmaDecoderOptions;
export type AnyDecoderOptions = DecoderOptions & OutputOptions;

export const ENCODINGS: Record<Format, Encoding<AnyEncoderOptions>> = {
  lzip: lzipEncoding,
  xz: xzEncoding,
  lzma: lzmaEncoding,
};
const DECODINGS: Record<Format, Decoding<DecoderOptions>> = {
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
export function decodingFor(format: Format | 'auto', start: Uint8Array): Decoding<DecoderOptions> {
  if (format !== 'auto') return DECODINGS[format];
  return isXzAt(start, 0) ? xzDecoding : isLzma(start) ? lzmaDecoding : lzipDecoding;
}

/** A format's own decoder refuses `'auto'`. */
function withoutFormat(options: AnyDecoderOptions | undefined): AnyDecoderOptions | undefined {
  return typeof options === 'object' ? ({ ...options, format: undefined } as AnyDecoderOptions) : options;
}

/** The options for the decoder that holds the first bytes. It cannot judge those that depend on the format. */
function whileDetecting(options: AnyDecoderOptions | undefined): AnyDecoderOptions | undefined {
  if (typeof options !== 'object') return options;
  return { ...withoutFormat(options), filters: undefined, lc: undefined, lp: undefined, pb: undefined };
}

/** Tells the format from the first bytes, and then decodes as if it had been named. Until then they wait in a decoder for lzip. */
class DetectingPump extends DecoderPump<DecoderOptions> {
  private isDecided = false;

  constructor(private readonly options: AnyDecoderOptions | undefined) {
    super(lzipDecoding, whileDetecting(options));
  }

  protected override prepare(): boolean {
    if (!this.isDecided) {
      this.write();
      if (this.written <= LzmaHeader.Size && this.sequel !== Then.End && this.coder.writeSize() > 0) return false;
      this.isDecided = true;
      const start = this.coder.unusedInput();
      this.decoding = decodingFor('auto', start);
      this.coder.close();
      this.coder = this.decoding.createDecoder(withoutFormat(this.options));
      this.coder.write(start);
      this.observer?.formatDetected?.(this.decoding.name);
    }
    return super.prepare();
  }

  protected override failure(): Failure {
    const failure = super.failure();
    const isUnknown = failure.reason === 'foreign input' && this.decoding === lzipDecoding;
    return isUnknown ? { ...failure, cause: 'not lzip, xz or .lzma data: bad magic number' } : failure;
  }
}

/** Throws a RangeError for a bad option. */
export function createDecoderPump(
  format: Format | 'auto',
  options?: AnyDecoderOptions,
  blockStart?: BlockStart,
): DecoderPump<DecoderOptions> {
  if (blockStart) return new DecoderPump(xzDecodingFrom(blockStart), withoutFormat(options));
  return format === 'auto' ? new DetectingPump(options) : new DecoderPump(DECODINGS[format], withoutFormat(options));
}
