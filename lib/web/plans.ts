import { defaultPool } from '../codec/wasm/default-on.js';
import { setPoolIfUnchosen } from '../codec/wasm/current-pool.js';
import type { CoderPlan } from '../pumps/async-coder.js';
import type { CompressionOptions, DecompressionOptions } from '../calls/options.js';
import { planCompression, planDecompression } from '../calls/plans.js';
import { poolFor } from './workers.js';

/** What the web adds to Node's options. */
export interface WebWorkerOptions {
  /** Where this page's origin serves a copy of `lzlib-ts/worker.js`, if its policy forbids `blob:` workers. */
  workerUrl?: string | URL | undefined;
}

/** Options for `createCompress` and `compressAsync`. Each format takes its own encoder's. */
export interface WebCompressOptions extends CompressionOptions, WebWorkerOptions {}

/** Options for `createDecompress` and `decompressAsync`. */
export interface WebDecompressOptions extends DecompressionOptions, WebWorkerOptions {}

/** Throws a RangeError for a bad option. */
export function planWebCompression(options: WebCompressOptions | undefined, defaultThreads: number): CoderPlan {
  return planCompression(options, poolFor(options?.workerUrl), defaultThreads);
}

/** Throws a RangeError for a bad option. */
export function planWebDecompression(options: WebDecompressOptions | undefined, defaultThreads: number): CoderPlan {
  setPoolIfUnchosen(defaultPool);
  return planDecompression(options, poolFor(options?.workerUrl), defaultThreads);
}
