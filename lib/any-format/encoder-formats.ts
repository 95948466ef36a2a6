import { lzipEncoderFormat } from '../lzip/encoder.js';
import { lzmaEncoderFormat } from '../lzma/encoder.js';
import type { EncoderFormat, Format } from '../polling/format.js';
import { xzEncoderFormat } from '../xz/encoder.js';
import type { AnyEncoderOptions } from './formats.js';

export const ENCODER_FORMATS: Record<Format, EncoderFormat<AnyEncoderOptions>> = {
  lzip: lzipEncoderFormat,
  xz: xzEncoderFormat,
  lzma: lzmaEncoderFormat,
};
