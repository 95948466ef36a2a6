import type { Kernel } from '../kernel.js';
import type { ModuleLayout } from './module-layout.js';

const PAGE_SIZE = 1 << 16;

/** What both modules export, from kernel/crc.ts. A view is passed as its address. */
interface CrcExports {
  updateCrc32(crc: number, address: number, start: number, end: number): number;
  updateCrc64(address: number, start: number, end: number): void;
}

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
    return (this.functions as unknown as CrcExports).updateCrc32(crc, bytes.byteOffset, start, end);
  }

  updateCrc64(crc: Int32Array, bytes: Uint8Array, start: number, end: number): void {
    this.arrays.crc64.set(crc);
    (this.functions as unknown as CrcExports).updateCrc64(bytes.byteOffset, start, end);
    crc.set(this.arrays.crc64);
  }

  release(): void {
    this.owner.release(this);
  }
}
