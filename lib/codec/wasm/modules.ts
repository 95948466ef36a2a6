// The package's two WebAssembly modules. A bundle holds only those that it uses.
import { decoderBinary } from './decoder-binary.js';
import { DecoderInstance } from './decoder-instance.js';
import { encoderBinary } from './encoder-binary.js';
import { EncoderInstance } from './encoder-instance.js';
import type { KernelInstance } from './instance.js';
import { type InstanceClass, InstancePool } from './instance-pool.js';
import { threadQuota } from './quota.js';

/** A module as the build embeds it. */
export interface EmbeddedBinary {
  /** Its bytes. Gzip makes hex a quarter smaller than base64, in which equal bytes seldom give equal text. */
  readonly hex: string;
  /** The name of a custom section that identifies this exact module: it contains a hash of the module's code. */
  readonly stamp: string;
}

function fromHex(text: string): Uint8Array<ArrayBuffer> {
  const { Buffer } = globalThis as { Buffer?: { from(text: string, encoding: 'hex'): Uint8Array<ArrayBuffer> } };
  if (Buffer) return Buffer.from(text, 'hex');
  return new Uint8Array(text.length / 2).map((_, index) => parseInt(text.slice(2 * index, 2 * index + 2), 16));
}

/** One of the two modules, with a pool for each compiled copy of it. */
export class KernelModule<Instance extends KernelInstance> {
  /** Undefined until compilation has been tried, and null if it failed. */
  private builtIn: WebAssembly.Module | null | undefined;
  /** Choosing a module again then reuses its idle memories. */
  private readonly pools = new WeakMap<WebAssembly.Module, InstancePool<Instance>>();

  constructor(
    readonly binary: () => EmbeddedBinary,
    readonly instanceClass: InstanceClass<Instance>,
  ) {}

  /** Returns the pool for the embedded module, or null if that cannot be compiled. Compilation is tried only once. */
  builtInPool(): InstancePool<Instance> | null {
    try {
      if (this.builtIn === undefined) this.builtIn = new WebAssembly.Module(fromHex(this.binary().hex));
    } catch {
      this.builtIn = null;
    }
    return this.builtIn && this.poolFor(this.builtIn);
  }

  /** Returns null on a big-endian host, whose typed arrays would misread WebAssembly's little-endian memory. */
  poolFor(module: WebAssembly.Module): InstancePool<Instance> | null {
    if (new Uint8Array(Uint16Array.of(1).buffer)[0] !== 1) return null;
    if (!this.pools.has(module)) this.pools.set(module, new InstancePool(module, this.instanceClass, threadQuota()));
    return this.pools.get(module)!;
  }
}

export const decoderModule = /* @__PURE__ */ new KernelModule(decoderBinary, DecoderInstance);
export const encoderModule = /* @__PURE__ */ new KernelModule(encoderBinary, EncoderInstance);
