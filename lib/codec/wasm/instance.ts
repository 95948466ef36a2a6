import type { Kernel } from '../kernel.js';
import { type ModuleLayout, passArray, type RawFunction } from './module-layout.js';

const PAGE_SIZE = 1 << 16;

/** The pool that a kernel belongs to, as the kernel sees it. */
export interface InstanceOwner {
  readonly module: WebAssembly.Module;
  readonly layout: ModuleLayout;
  readonly isEnabled: boolean;
  release(kernel: KernelInstance): void;
}

/**
 * A kernel: one WebAssembly instance with its own memory. The memory never grows, because growing detaches its buffer,
 * and once any buffer has been detached, V8 makes all typed array accesses slower.
 */
export abstract class KernelInstance implements Kernel {
  readonly storage: Uint8Array<ArrayBuffer>;
  /** Roughly how many bytes of `storage` have been written, and so take up physical memory. */
  touchedSize = 0;
  protected readonly functions: WebAssembly.Exports;
  /** Views of the arrays that the module exports, by name. */
  protected readonly arrays: Record<string, Uint8Array | Uint16Array | Int32Array> = {};

  /** Throws if the memory cannot be allocated. */
  constructor(
    readonly owner: InstanceOwner,
    storageSize: number,
  ) {
    const { heapStart, arrays } = owner.layout;
    const pages = Math.ceil((heapStart + storageSize) / PAGE_SIZE);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.functions = new WebAssembly.Instance(owner.module, { env: { memory } }).exports;
    this.storage = new Uint8Array(memory.buffer, heapStart);
    for (const [name, { type, address, length }] of Object.entries(arrays))
      this.arrays[name] = new { Uint8Array, Uint16Array, Int32Array }[type](memory.buffer, address, length);
  }

  isAllowed(): boolean {
    return this.owner.isEnabled;
  }

  updateCrc32(crc: number, bytes: Uint8Array, start: number, end: number): number {
    const update = this.functions.updateCrc32 as RawFunction;
    return update(crc, passArray(update, bytes), start, end);
  }

  updateCrc64(crc: Int32Array, bytes: Uint8Array, start: number, end: number): void {
    const update = this.functions.updateCrc64 as RawFunction;
    this.arrays.crc64.set(crc);
    update(passArray(update, bytes), start, end);
    crc.set(this.arrays.crc64);
  }

  release(): void {
    this.owner.release(this);
  }
}
