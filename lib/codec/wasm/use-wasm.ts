import { KERNEL_STAMP } from './binary.js';
import { builtInPool } from './default-on.js';
import { MemoryQuota, ownQuota } from './quota.js';
import { InstancePool } from './instance-pool.js';
import { setPool, type KernelPool } from './current-pool.js';

/** One for each module, so that its idle memories serve again however often it is chosen. */
const pools = /* @__PURE__ */ new WeakMap<WebAssembly.Module, KernelPool>();

/**
 * An internal switch, for the specs and the fuzzer. Given this, `useWasm` puts every decoder in WebAssembly, however
 * little input it has and however many there are, so that each test case runs there.
 */
const ALWAYS: unknown = /* @__PURE__ */ Symbol.for('lzlib-ts.wasm.always');
/** Specs leave many decoders open. */
const MAX_FORCED_MEMORIES = 1000;
let forcedPool: KernelPool | undefined;

function forceWasm(): boolean {
  const module = builtInPool()?.module;
  if (module) setPool((forcedPool ??= new InstancePool(module, new MemoryQuota(MAX_FORCED_MEMORIES))), true);
  return module !== undefined;
}

function poolForModule(module: WebAssembly.Module): KernelPool {
  let stamps: ArrayBuffer[];
  try {
    stamps = WebAssembly.Module.customSections(module, KERNEL_STAMP);
  } catch {
    throw new TypeError("useWasm takes true, false, or a WebAssembly.Module compiled from 'lzlib-ts/decoder.wasm'");
  }
  if (stamps.length === 0)
    throw new RangeError("this module is not the 'lzlib-ts/decoder.wasm' of this version of lzlib-ts");
  const pool = pools.get(module) ?? new InstancePool(module, ownQuota());
  pools.set(module, pool);
  return pool;
}

/**
 * Switches WebAssembly on or off for all decoders, also those at work and those on workers. It only changes their speed.
 * Where nothing can be compiled at run time, pass `lzlib-ts/decoder.wasm` as a module.
 * @returns Whether decoders may now use it.
 * @throws TypeError for another kind of argument, and RangeError for another module.
 */
export function useWasm(choice: boolean | WebAssembly.Module = true): boolean {
  if (choice === ALWAYS) return forceWasm();
  const pool = choice === false ? null : choice === true ? builtInPool() : poolForModule(choice);
  setPool(pool);
  return pool !== null;
}
