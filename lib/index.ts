export type { FlushOptions } from './pumps/flushing.js';
export {
  compress,
  decompress,
  type DecompressOptions,
  LzipCompressionStream,
  LzipDecompressionStream,
} from './pumps/lzip.js';
export { decompressRange, type IndexOptions, type RangeOptions, readIndex } from './lzip/ranges.js';
export { type LzipReader, openReader } from './ranges/reader.js';
export type { AsyncRandomAccessSource, ReaderSource } from './ranges/source-async.js';
export type { RandomAccessSource } from './ranges/source.js';
export * from './lzip/c-api.js';
export type { Coder } from './polling/coder.js';
export { Decoder, type DecoderOptions } from './lzip/decoder.js';
export { Encoder } from './lzip/encoder.js';
export type { EncoderOptions } from './lzip/encoder-settings.js';
export { Errno } from './polling/errno.js';
export type { LzipIndex, LzipMember } from './lzip/member-index.js';
export type { Trailing } from './pumps/trailing.js';
export { LzipError } from './polling/lzip-error.js';
export { MessageDecoder, type MessageDecoderOptions } from './messages/message-decoder.js';
export { MessageEncoder, type MessageEncoderOptions } from './messages/message-encoder.js';
