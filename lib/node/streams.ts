import type { CompressionOptions, DecompressionOptions } from '../calls/options.js';
import { planCompression, planDecompression } from '../calls/plans.js';
import { type CoderStream, PumpStream } from './pump-stream.js';
import { workerPool } from './workers.js';

/** A Transform stream that compresses. */
export type CompressStream = CoderStream;
/** A Transform stream that decompresses. */
export type DecompressStream = CoderStream;

/**
 * A Transform stream that compresses, used like `zlib.createGzip()`.
 * @throws RangeError for a bad option.
 */
export function createCompress(options?: CompressionOptions): CompressStream {
  return new PumpStream(planCompression(options, workerPool, 0));
}

/**
 * A Transform stream that decompresses, used like `zlib.createGunzip()`. Bad data is a `LzipError`,
 * emitted once all that was decoded before it has been read.
 * @throws RangeError for a bad option.
 */
export function createDecompress(options?: DecompressionOptions): DecompressStream {
  let trailingSize = 0;
  const observer = { memberDecoded() {}, trailingData: (bytes: Uint8Array) => void (trailingSize += bytes.length) };
  return new PumpStream(planDecompression(options, workerPool, 0, observer), () => trailingSize);
}
