import type { EncoderKernel } from '../encode/index.js';
import { Bindings } from './bindings.js';
import { type InstanceOwner, KernelInstance } from './instance.js';

/** An instance of the encoder's module. */
export class EncoderInstance extends KernelInstance implements EncoderKernel {
  readonly loops: Record<string, unknown>;

  constructor(owner: InstanceOwner, storageSize: number) {
    super(owner, storageSize);
    const bindings = new Bindings(this.storage.buffer, owner.layout.structs);
    this.loops = { ...this.arrays };
    for (const [name, layout] of Object.entries(owner.layout.functions))
      this.loops[name] = bindings.bind(this.functions[name] as () => number, layout);
  }
}

export function createEncoderInstance(owner: InstanceOwner, storageSize: number): EncoderInstance {
  return new EncoderInstance(owner, storageSize);
}
