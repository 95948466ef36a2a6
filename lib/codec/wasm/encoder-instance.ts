import type { EncoderKernel, HotLoops } from '../encode/index.js';
import { Bindings } from './bindings.js';
import { type InstanceOwner, KernelInstance } from './instance.js';

/** An instance of the encoder's module. */
export class EncoderInstance extends KernelInstance implements EncoderKernel {
  readonly loops: HotLoops;

  constructor(owner: InstanceOwner, storageSize: number) {
    super(owner, storageSize);
    const bindings = new Bindings(this.storage.buffer, owner.layout.structs);
    const functions = Object.entries(owner.layout.functions).map(([name, layout]) => {
      return [name, bindings.bind(this.functions[name] as () => number, layout)];
    });
    this.loops = { ...this.arrays, ...Object.fromEntries(functions) } as HotLoops;
  }
}

export function createEncoderInstance(owner: InstanceOwner, storageSize: number): EncoderInstance {
  return new EncoderInstance(owner, storageSize);
}
