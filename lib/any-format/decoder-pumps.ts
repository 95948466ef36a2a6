// Makes the pump that decodes a named format, or that first tells the format from the input.
import { lzipDecoderFormat } from '../lzip/decoder.js';
import { LzmaHeader } from '../lzma/header.js';
import type { Failure } from '../polling/failure.js';
import type { Format } from '../polling/format.js';
import { DecoderPump } from '../pumps/decoder-pump.js';
import { FlushMode } from '../pumps/pump.js';
import type { BlockStart } from '../xz/decoder-engine.js';
import { xzDecoderFormatFrom } from '../xz/decoder.js';
import { type AnyDecoderOptions, decoderFormatFor, DECODER_FORMATS } from './formats.js';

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
class DetectingPump extends DecoderPump<AnyDecoderOptions> {
  private isDecided = false;

  constructor(private readonly options: AnyDecoderOptions | undefined) {
    super(lzipDecoderFormat, whileDetecting(options));
  }

  protected override prepare(): boolean {
    if (!this.isDecided) {
      this.write();
      if (this.written <= LzmaHeader.Size && this.flush !== FlushMode.Finish && this.coder.writeSize() > 0)
        return false;
      this.isDecided = true;
      const start = this.coder.unusedInput();
      this.decoderFormat = decoderFormatFor('auto', start);
      this.coder.close();
      this.coder = this.decoderFormat.createDecoder(withoutFormat(this.options));
      this.coder.write(start);
      this.observer?.formatDetected?.(this.decoderFormat.name);
    }
    return super.prepare();
  }

  protected override failure(): Failure {
    const failure = super.failure();
    const isUnknown = failure.reason === 'foreign input' && this.decoderFormat === lzipDecoderFormat;
    return isUnknown ? { ...failure, cause: 'not lzip, xz or .lzma data: bad magic number' } : failure;
  }
}

/** Throws a RangeError for a bad option. */
export function createDecoderPump(
  format: Format | 'auto',
  options?: AnyDecoderOptions,
  blockStart?: BlockStart,
): DecoderPump<AnyDecoderOptions> {
  if (blockStart) return new DecoderPump(xzDecoderFormatFrom(blockStart), withoutFormat(options));
  return format === 'auto'
    ? new DetectingPump(options)
    : new DecoderPump(DECODER_FORMATS[format], withoutFormat(options));
}
