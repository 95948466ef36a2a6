import type { Kernel } from '../kernel.js';
import type * as crcExports from './kernel/crc.js';
import { Bindings } from './bindings.js';
import type { ModuleLayout, RawFunction } from './module-layout.js';

const PAGE_SIZE = 1 << 16;

/** The pool that a kernel belongs to, as the kernel sees it. */
export interface InstanceOwner {
  readonly module: WebAssembly.Module;
  readonly layout: ModuleLayout;
  readonly isEnabled: boolean;
  release(kernel: KernelInstance): void;
}

/** The exports that both modules have, from kernel/crc.ts. */
type CrcExports = typeof crcExports;

/**
 * A kernel: one WebAssembly instance with its own memory. The memory never grows, because growing detaches its buffer,
 * and once any buffer has been detached, V8 makes all typed array accesses slower.
 */
export class KernelInstance implements Kernel {
  readonly storage: Uint8Array<ArrayBuffer>;
  /** Roughly how many bytes of `storage` have been written, and so take up physical memory. */
  touchedSize = 0;
  /** The module's exports by name: views of its arrays, and functions that take the same arguments as their source. */
  readonly exports: Record<string, unknown> = {};

  /** Throws if the memory cannot be allocated. */
  constructor(
    readonly owner: InstanceOwner,
    storageSize: number,
  ) {
    const { heapStart, arrays, functions, structs } = owner.layout;
    const pages = Math.ceil((heapStart + storageSize) / PAGE_SIZE);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const { exports } = new WebAssembly.Instance(owner.module, { env: { memory } });
    this.storage = new Uint8Array(memory.buffer, heapStart);
    for (const [name, { type, address, length }] of Object.entries(arrays))
      this.exports[name] = new { Uint8Array, Uint16Array, Int32Array }[type](memory.buffer, address, length);
    const bindings = new Bindings(memory.buffer, structs);
    for (const [name, layout] of Object.entries(functions))
      this.exports[name] = bindings.bind(exports[layout.exportName] as RawFunction, layout);
  }

  isAllowed(): boolean {
    return this.owner.isEnabled;
  }

  updateCrc32(crc: number, view: DataView, start: number, end: number): number {
    return (this.exports as CrcExports).updateCrc32(crc, view, start, end);
  }

  updateCrc64(crc: Int32Array, view: DataView, start: number, end: number): void {
    const { crc64, updateCrc64 } = this.exports as CrcExports;
    crc64.set(crc);
    updateCrc64(view, start, end);
    crc.set(crc64);
  }

  release(): void {
    this.owner.release(this);
  }
}
