import { defaultDecoderPool, defaultEncoderPool } from '../codec/wasm/default-on.js';
import { decoderPools, encoderPools } from '../codec/wasm/pool-choice.js';
import type { CoderPlan } from '../pumps/async-coder.js';
import type { CompressionOptions, DecompressionOptions } from '../calls/options.js';
import { planCompression, planDecompression } from '../calls/plans.js';
import { loadDecoderScript, loadEncoderScript } from './scripts.js';
import { poolFor } from './workers.js';

/** Options that the web entry accepts in addition to those of the Node entry. */
export interface WebWorkerOptions {
  /**
   * The URL of a copy of `lzlib-ts/worker.js` on the page's origin. It is needed if the page's security policy forbids
   * `blob:` workers.
   */
  workerUrl?: string | URL | undefined;
}

/** Options for `createCompress` and `compressAsync`. Each format also accepts the options of its own encoder. */
export interface WebCompressOptions extends CompressionOptions, WebWorkerOptions {}

/** Options for `createDecompress` and `decompressAsync`. */
export interface WebDecompressOptions extends DecompressionOptions, WebWorkerOptions {}

/** Returns the plan for compressing, with the pool for `workerUrl`. Throws a RangeError for an invalid option. */
export function planWebCompression(options: WebCompressOptions | undefined, defaultThreads: number): CoderPlan {
  // This entry encodes with WebAssembly, unless the application has made its own choice with `useWasmEncoder`.
  if (!encoderPools.isChosen) encoderPools.set(defaultEncoderPool());
  return planCompression(options, poolFor(options?.workerUrl, loadEncoderScript), defaultThreads);
}

/** Returns the plan for decompressing, with the pool for `workerUrl`. Throws a RangeError for an invalid option. */
export function planWebDecompression(options: WebDecompressOptions | undefined, defaultThreads: number): CoderPlan {
  // This entry decodes with WebAssembly, unless the application has made its own choice with `useWasm`.
  if (!decoderPools.isChosen) decoderPools.set(defaultDecoderPool());
  return planDecompression(options, poolFor(options?.workerUrl, loadDecoderScript), defaultThreads);
}
