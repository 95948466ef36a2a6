// Creates the pump that decodes a named format, or that first detects the format from the input.
import { lzipDecoderFormat } from '../lzip/decoder.js';
import { sizeFromTrailers } from '../lzip/trailer.js';
import { lzmaDecoderFormat } from '../lzma/decoder.js';
import { isLzma, LzmaHeader, sizeFromHeader } from '../lzma/header.js';
import type { Failure } from '../polling/failure.js';
import type { DecoderFormat, Format } from '../polling/format.js';
import { ObservedPump } from '../pumps/observed-pump.js';
import { FlushMode } from '../pumps/pump.js';
import type { BlockStart } from '../xz/decoder-engine.js';
import { xzDecoderFormat, xzDecoderFormatFrom } from '../xz/decoder.js';
import { sizeFromIndex } from '../xz/index-records.js';
import { isXzAt } from '../xz/stream-header-footer.js';
import type { AnyDecoderOptions } from './formats.js';

const DECODER_FORMATS = { lzip: lzipDecoderFormat, xz: xzDecoderFormat, lzma: lzmaDecoderFormat };
/** Each format's `ClaimedSize`. Streams and workers have no use for these, so they are not part of a `DecoderFormat`. */
export const CLAIMED_SIZES = { lzip: sizeFromTrailers, xz: sizeFromIndex, lzma: sizeFromHeader };

/**
 * Returns the `DecoderFormat` for input that begins with `start`. With `'auto'`, input that is neither .xz nor .lzma
 * counts as lzip.
 */
export function decoderFormatFor(format: Format | 'auto', start: Uint8Array): DecoderFormat<AnyDecoderOptions> {
  if (format !== 'auto') return DECODER_FORMATS[format];
  if (isXzAt(start, 0)) return xzDecoderFormat;
  return isLzma(start) ? lzmaDecoderFormat : lzipDecoderFormat;
}

/**
 * Detects the format from the first bytes, and then decodes as if that format had been named. Until then the bytes are
 * buffered in an lzip decoder, which is never read.
 */
class DetectingPump extends ObservedPump<AnyDecoderOptions> {
  private isDetected = false;

  constructor(private readonly options: AnyDecoderOptions) {
    // The lzip decoder would refuse the options of other formats. The decoder of the detected format checks them later.
    super(lzipDecoderFormat, { ...options, filters: undefined, lc: undefined, lp: undefined, pb: undefined });
  }

  protected override prepare(): boolean {
    if (!this.isDetected) {
      this.write();
      // Detection needs an .lzma header and the byte after it, unless no more input can be written.
      const mayGetMore = this.flush !== FlushMode.Finish && this.coder.writeSize() > 0;
      if (this.inputWritten <= LzmaHeader.Size && mayGetMore) return false;
      this.isDetected = true;
      const start = this.coder.unusedInput();
      this.decoderFormat = decoderFormatFor('auto', start);
      this.coder.close();
      this.coder = this.decoderFormat.createDecoder(this.options);
      this.coder.write(start);
      this.observer?.formatDetected?.(this.decoderFormat.name);
    }
    return super.prepare();
  }

  protected override failure(): Failure {
    const failure = super.failure();
    // Input that matches no format goes to the lzip decoder, whose message would name only lzip.
    const isUnknown = failure.reason === 'foreign input' && this.decoderFormat === lzipDecoderFormat;
    return isUnknown ? { ...failure, cause: 'not lzip, xz or .lzma data: bad magic number' } : failure;
  }
}

/**
 * Returns a pump that decodes `format`. With `blockStart`, it starts between two blocks of an .xz stream instead.
 * Throws a RangeError for an invalid option.
 */
export function createDecoderPump(
  format: Format | 'auto',
  options: AnyDecoderOptions,
  blockStart?: BlockStart,
): ObservedPump<AnyDecoderOptions> {
  // Each format's own decoder refuses the `format` of another, and `'auto'`.
  const withoutFormat = { ...options, format: undefined };
  if (format === 'auto') return new DetectingPump(withoutFormat);
  const decoderFormat = blockStart ? xzDecoderFormatFrom(blockStart) : DECODER_FORMATS[format];
  return new ObservedPump<AnyDecoderOptions>(decoderFormat, withoutFormat);
}
