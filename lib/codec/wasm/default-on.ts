// The pools to use when the application has not asked for WebAssembly. The build for Node, Bun and Deno uses this file
// in place of `default-off.ts`, which turns WebAssembly on by default.
//
// There is none under a limit on address space. One memory reserves 10 GB of addresses, and the process could then
// abort on its next need for more, even just to call `fetch`.
import type { DecoderKernel } from '../decode/index.js';
import type { EncoderKernel } from '../encode/index.js';
import { hasAddressLimit } from './address-space.js';
import { decoderModule, encoderModule } from './modules.js';
import type { KernelPool } from './pool-choice.js';

export function defaultDecoderPool(): KernelPool<DecoderKernel> | null {
  return hasAddressLimit() ? null : decoderModule.builtInPool();
}

export function defaultEncoderPool(): KernelPool<EncoderKernel> | null {
  return hasAddressLimit() ? null : encoderModule.builtInPool();
}
