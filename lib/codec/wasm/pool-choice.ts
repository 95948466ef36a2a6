// Holds the pools that coders acquire kernels from, and so decides whether they use WebAssembly. The rest of the
// WebAssembly support is left out of a bundle that does not ask for it.
import type { DecoderKernel } from '../decode/index.js';
import type { EncoderKernel } from '../encode/index.js';
import { defaultDecoderPool, defaultEncoderPool } from './default-off.js';

/** A source of kernels, all instances of one module. */
export interface KernelPool<K> {
  readonly module: WebAssembly.Module;
  /** Whether the kernels acquired from this pool may run. */
  isEnabled: boolean;
  /** Returns a kernel, or null if none is available. See `AcquireKernel`. */
  acquire(size: number, isSuccessor?: boolean): K | null;
}

/** Which pool the decoders use, or which the encoders do. */
export class PoolChoice<K> {
  /** Whether coders must use WebAssembly however little input they have. Only the specs ask for that. */
  isForced = false;
  /** Whether `set` has been called, as opposed to the default being in use. */
  isChosen = false;
  /** Null if WebAssembly is off. Undefined until `set` is called, or the default is first needed. */
  private pool: KernelPool<K> | null | undefined;

  constructor(private readonly createDefault: () => KernelPool<K> | null) {}

  /** Returns the pool in use, or null if WebAssembly is off. */
  current(): KernelPool<K> | null {
    return this.pool === undefined ? (this.pool = this.createDefault()) : this.pool;
  }

  /** Switches to another pool, or with null switches WebAssembly off. The old pool's kernels stop being run. */
  set(pool: KernelPool<K> | null, isForced = false): void {
    if (this.pool) this.pool.isEnabled = false;
    if (pool) pool.isEnabled = true;
    this.pool = pool;
    this.isChosen = true;
    this.isForced = isForced;
  }

  /** Returns a kernel from the current pool, or null if WebAssembly is off or none is available. */
  readonly acquire = (size: number, isSuccessor?: boolean): K | null =>
    this.current()?.acquire(size, isSuccessor) ?? null;
}

export const decoderPools = /* @__PURE__ */ new PoolChoice<DecoderKernel>(defaultDecoderPool);
export const encoderPools = /* @__PURE__ */ new PoolChoice<EncoderKernel>(defaultEncoderPool);
