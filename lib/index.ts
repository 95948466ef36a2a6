// A bundle of the whole entry has the modules in this order, in which gzip finds the most repeats.
export * from './lzip/c-api/compress.js';
export * from './lzip/c-api/decompress.js';
export * from './lzip/c-api/constants.js';

export { Encoder } from './lzip/encoder.js';
export { MessageStreamEncoder } from './messages/stream/encoder.js';
export { MessageDecoder, type MessageDecoderOptions } from './messages/message-decoder.js';
export { Decoder, type DecoderOptions } from './lzip/decoder.js';
export { MessageStreamDecoder } from './messages/stream/decoder.js';
export { decompress, type DecompressOptions, LzipDecompressionStream } from './lzip/decompress.js';
export { hibernate, restoreState, type SavableCoder, saveState } from './states/index.js';
export { compress, LzipCompressionStream } from './lzip/compress.js';
export { MessageEncoder, type MessageEncoderOptions } from './messages/message-encoder.js';
export { decompressRange, type LzipReader, openReader, type RangeOptions, readIndex } from './lzip/ranges.js';

export { Errno } from './polling/errno.js';
export { LzipError, type LzipErrorCode } from './polling/lzip-error.js';

export type { EncoderOptions } from './lzip/encoder-settings.js';
export type { LzipIndex, LzipMember } from './lzip/member-index.js';
export type { MessageOptions } from './messages/options.js';
export type { MessageStreamDecoderOptions, MessageStreamEncoderOptions } from './messages/stream/settings.js';
export type { Bytes } from './polling/bytes.js';
export type { Coder } from './polling/coder.js';
export type { OutputLimitOptions } from './polling/output-limit.js';
export type { FlushOptions } from './pumps/flush-options.js';
export type { ProgressOptions } from './pumps/progress.js';
export type { AsyncOptions, StreamOptions } from './pumps/stream-options.js';
export type { Trailing } from './pumps/trailing.js';
export type { IndexOptions } from './ranges/functions.js';
export type { AsyncRandomAccessSource, ReaderSource } from './ranges/source-async.js';
export type { RandomAccessSource } from './ranges/source.js';
