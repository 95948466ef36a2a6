// These are not aliases, because the declarations of `lzlib-ts/web` would then import them from the entry for Node, and
// so need Node's types.
/* eslint-disable @typescript-eslint/no-empty-object-type */
import type { CompressionOptions, DecompressionOptions } from '../calls/options.js';

/** Options for `createCompress` and `compressAsync`. Each format also accepts the options of its own encoder. */
export interface NodeCompressOptions extends CompressionOptions {}

/** Options for `createDecompress` and `decompressAsync`. */
export interface NodeDecompressOptions extends DecompressionOptions {}
