import { defaultSupply } from '../codec/wasm/default-on.js';
import { offerSupply } from '../codec/wasm/current-pool.js';
import type { Coding } from '../pumps/async-coder.js';
import type { CompressionOptions, DecompressionOptions } from '../calls/options.js';
import { planCompression, planDecompression } from '../calls/plans.js';
import { poolFor } from './workers.js';

/** What the web adds to Node's options. */
export interface WorkerOptions {
  /** Where this page's origin serves a copy of `lzlib-ts/worker.js`, if its policy forbids `blob:` workers. */
  workerUrl?: string | URL | undefined;
}

/** Options for `createCompress` and `compressAsync`. Each format takes its own encoder's. */
export interface WebCompressOptions extends CompressionOptions, WorkerOptions {}

/** Options for `createDecompress` and `decompressAsync`. */
export interface WebDecompressOptions extends DecompressionOptions, WorkerOptions {}

/** Throws a RangeError for a bad option. */
export function compression(options: WebCompressOptions | undefined, defaultThreads: number): Coding {
  return planCompression(options, poolFor(options?.workerUrl), defaultThreads);
}

/** Throws a RangeError for a bad option. */
export function decompression(options: WebDecompressOptions | undefined, defaultThreads: number): Coding {
  offerSupply(defaultSupply);
  return planDecompression(options, poolFor(options?.workerUrl), defaultThreads);
}
