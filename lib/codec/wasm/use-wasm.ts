import type { KernelInstance } from './instance.js';
import { InstancePool } from './instance-pool.js';
import { decoderModule, encoderModule, type KernelModule } from './modules.js';
import { decoderPools, encoderPools, type KernelPool, type PoolChoice } from './pool-choice.js';
import { MemoryQuota } from './quota.js';

/**
 * An internal switch, for the specs and the fuzzer. Given this, either function puts all of its coders in WebAssembly,
 * however little input they have and however many there are, so that each test case runs there.
 */
const ALWAYS: unknown = /* @__PURE__ */ Symbol.for('lzlib-ts.wasm.always');
/** Specs leave many coders open. */
const MAX_FORCED_MEMORIES = 1000;
const forcedPools = /* @__PURE__ */ new Map<WebAssembly.Module, KernelPool<KernelInstance>>();

function forcedPool<Instance extends KernelInstance>(kernels: KernelModule<Instance>): KernelPool<Instance> | null {
  const module = kernels.builtInPool()?.module;
  if (module && !forcedPools.has(module))
    forcedPools.set(module, new InstancePool(module, kernels.instanceClass, new MemoryQuota(MAX_FORCED_MEMORIES)));
  return module ? (forcedPools.get(module) as KernelPool<Instance>) : null;
}

/** Throws unless `module` has been compiled from this version's `file`. `caller` is the name of the public function. */
function checkModule(module: WebAssembly.Module, stamp: string, caller: string, file: string): void {
  let sections: ArrayBuffer[];
  try {
    sections = WebAssembly.Module.customSections(module, stamp);
  } catch {
    throw new TypeError(`${caller} takes true, false, or a WebAssembly.Module compiled from '${file}'`);
  }
  if (sections.length === 0) throw new RangeError(`this module is not the '${file}' of this version of lzlib-ts`);
}

/** Carries out the choice that was passed to `caller`, and returns whether WebAssembly is now on. */
function choose<K, Instance extends KernelInstance & K>(
  choice: boolean | object,
  pools: PoolChoice<K>,
  kernels: KernelModule<Instance>,
  caller: string,
  file: string,
): boolean {
  if (choice === ALWAYS) pools.set(forcedPool(kernels), true);
  else if (typeof choice === 'boolean') pools.set(choice ? kernels.builtInPool() : null);
  else {
    checkModule(choice, kernels.binary().stamp, caller, file);
    pools.set(kernels.poolFor(choice));
  }
  return pools.current() !== null;
}

/**
 * Switches WebAssembly on for all decoders, or off for decoders and encoders alike. That includes those already running
 * and those on workers, and affects only their speed. It is on by default in Node and for the calls of `lzlib-ts/web`,
 * but not in other bundles.
 * @param choice - True, the default, or false. Where WebAssembly cannot be compiled at run time, pass
 * `lzlib-ts/decoder.wasm` as a `WebAssembly.Module`.
 * @returns Whether decoders may use WebAssembly after this call.
 * @throws TypeError if `choice` is neither a boolean nor a module.
 * @throws RangeError if it is not this version's module.
 * @example
 * ```ts
 * import { useWasm } from 'lzlib-ts/wasm';
 *
 * if (!useWasm()) console.log('Decoders stay in JavaScript.');
 * ```
 */
export function useWasm(choice: boolean | object = true): boolean {
  if (choice === false) encoderPools.set(null);
  return choose(choice, decoderPools, decoderModule, 'useWasm', 'lzlib-ts/decoder.wasm');
}

/**
 * Switches WebAssembly on or off for all encoders, including those on workers. This affects only their speed, and never
 * their output. An encoder that has already coded much in JavaScript stays there. It is on by default in Node and for
 * the calls of `lzlib-ts/web`, but not in other bundles.
 * @param choice - True, the default, or false. Where WebAssembly cannot be compiled at run time, pass
 * `lzlib-ts/encoder.wasm` as a `WebAssembly.Module`.
 * @returns Whether encoders may use WebAssembly after this call.
 * @throws TypeError if `choice` is neither a boolean nor a module.
 * @throws RangeError if it is not this version's module.
 * @example
 * ```ts
 * import { useWasmEncoder } from 'lzlib-ts/wasm';
 *
 * if (!useWasmEncoder()) console.log('Encoders stay in JavaScript.');
 * ```
 */
export function useWasmEncoder(choice: boolean | object = true): boolean {
  return choose(choice, encoderPools, encoderModule, 'useWasmEncoder', 'lzlib-ts/encoder.wasm');
}
