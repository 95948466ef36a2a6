export {
  compress,
  decompress,
  type DecompressOptions,
  XzCompressionStream,
  XzDecompressionStream,
} from './pumps/xz.js';
export { Decoder, type DecoderOptions } from './xz/decoder.js';
export { Encoder } from './xz/encoder.js';
export type { EncoderOptions } from './xz/encoder-settings.js';
