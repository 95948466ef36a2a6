export {
  compress,
  decompress,
  type DecompressOptions,
  LzmaCompressionStream,
  LzmaDecompressionStream,
} from './pumps/lzma.js';
export { Decoder, type DecoderOptions } from './lzma/decoder.js';
export { Encoder, type EncoderOptions } from './lzma/encoder.js';
