import { KERNEL_STAMP } from './binary.js';
import { builtInPool } from './default-on.js';
import { MemoryQuota, threadQuota } from './quota.js';
import { InstancePool } from './instance-pool.js';
import { setPool, type KernelPool } from './current-pool.js';

/** The pool for each module, so that choosing a module again reuses its idle memories. */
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

/** Returns the pool for a module that the caller compiled. Throws unless it is this version's kernel. */
function poolForModule(module: WebAssembly.Module): KernelPool {
  let sections: ArrayBuffer[];
  try {
    sections = WebAssembly.Module.customSections(module, KERNEL_STAMP);
  } catch {
    throw new TypeError("useWasm takes true, false, or a WebAssembly.Module compiled from 'lzlib-ts/decoder.wasm'");
  }
  if (sections.length === 0)
    throw new RangeError("this module is not the 'lzlib-ts/decoder.wasm' of this version of lzlib-ts");
  const pool = pools.get(module) ?? new InstancePool(module, threadQuota());
  pools.set(module, pool);
  return pool;
}

/**
 * Switches WebAssembly on or off for all decoders, including those already running and those on workers. This affects
 * only their speed. Where WebAssembly cannot be compiled at run time, pass `lzlib-ts/decoder.wasm` as a compiled
 * module.
 * @returns Whether decoders may use WebAssembly after this call.
 * @throws TypeError if `choice` is neither a boolean nor a module, and RangeError if it is not this version's module.
 */
export function useWasm(choice: boolean | WebAssembly.Module = true): boolean {
  if (choice === ALWAYS) return forceWasm();
  const pool = choice === false ? null : choice === true ? builtInPool() : poolForModule(choice);
  setPool(pool);
  return pool !== null;
}
