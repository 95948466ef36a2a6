export {
  compress,
  decompress,
  type DecompressOptions,
  LzmaCompressionStream,
  LzmaDecompressionStream,
} from './adapters/lzma.js';
export { Decoder, type DecoderOptions } from './lzma-alone/decoder.js';
export { Encoder, type EncoderOptions } from './lzma-alone/encoder.js';
