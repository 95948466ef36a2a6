import type { CompressionOptions, DecompressionOptions } from '../calls/options.js';
import { planCompression, planDecompression } from '../calls/plans.js';
import { DecoderStream, type DecompressStream } from './decoder-stream.js';
import { type CoderStream, PumpStream } from './pump-stream.js';
import { workerPool } from './workers.js';

/** A Transform stream that compresses. */
export type CompressStream = CoderStream;

/**
 * Returns a Transform stream that compresses, to be used like `zlib.createGzip()`.
 * @throws RangeError for an invalid option.
 */
export function createCompress(options?: CompressionOptions): CompressStream {
  return new PumpStream(planCompression(options, workerPool, 0));
}

/**
 * Returns a Transform stream that decompresses, to be used like `zlib.createGunzip()`. Invalid data causes a
 * `LzipError`, which is emitted once all the data decoded before it has been read.
 * @throws RangeError for an invalid option.
 */
export function createDecompress(options?: DecompressionOptions): DecompressStream {
  let trailingSize = 0;
  const observer = { memberDecoded() {}, trailingData: (bytes: Uint8Array) => void (trailingSize += bytes.length) };
  return new DecoderStream(planDecompression(options, workerPool, 0, observer), () => trailingSize);
}
