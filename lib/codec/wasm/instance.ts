import type { DecoderWindow, Kernel, StopReason } from '../decode/index.js';
import { InputCopy, DecoderRegister } from '../decode/state.js';
import { Address } from './layout.js';

const PAGE_SIZE = 1 << 16;

/** What kernel/index.ts exports. */
interface KernelExports {
  decodeSymbols(
    position: number,
    outputLimit: number,
    inputLimit: number,
    wrap: number,
    positionBias: number,
    dictionarySize: number,
  ): StopReason;
  updateCrc32(crc: number, start: number, end: number): number;
  updateCrc64(start: number, end: number): void;
}

/** The pool that a kernel belongs to, as the kernel sees it. */
export interface InstanceOwner {
  readonly isEnabled: boolean;
  release(kernel: KernelInstance): void;
}

/**
 * A kernel: one WebAssembly instance with its own memory. The memory never grows, because growing detaches its buffer,
 * and once any buffer has been detached, V8 makes all typed array accesses slower.
 */
export class KernelInstance implements Kernel {
  readonly model: Uint8Array;
  readonly registers: Int32Array;
  readonly input: Uint8Array;
  readonly storage: Uint8Array<ArrayBuffer>;
  /** Roughly how many bytes of `storage` have been written, and so take up physical memory. */
  touchedSize = 0;
  private readonly crc64: Int32Array;
  private readonly exports: KernelExports;

  /** Throws if the memory cannot be allocated. */
  constructor(
    module: WebAssembly.Module,
    storageSize: number,
    private readonly owner: InstanceOwner,
  ) {
    const pages = Math.ceil((Address.Window + storageSize) / PAGE_SIZE);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const { buffer } = memory;
    this.exports = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as KernelExports;
    this.model = new Uint8Array(buffer, Address.Model, Address.Input - Address.Model);
    this.registers = new Int32Array(buffer, Address.Model, DecoderRegister.Count);
    this.input = new Uint8Array(buffer, Address.Input, InputCopy.Size);
    this.crc64 = new Int32Array(buffer, Address.Crc64, 2);
    this.storage = new Uint8Array(buffer, Address.Window);
  }

  isAllowed(): boolean {
    return this.owner.isEnabled;
  }

  decodeSymbols(window: DecoderWindow, outputLimit: number, inputLimit: number): StopReason {
    const { position, wrap, positionBias, dictionarySize } = window;
    const stop = this.exports.decodeSymbols(position, outputLimit, inputLimit, wrap, positionBias, dictionarySize);
    window.position = this.registers[DecoderRegister.Position];
    this.touchedSize = Math.max(this.touchedSize, window.position);
    return stop;
  }

  updateCrc32(crc: number, bytes: Uint8Array, start: number, end: number): number {
    this.withAddresses(bytes, start, end, (from, to) => (crc = this.exports.updateCrc32(crc, from, to)));
    return crc;
  }

  updateCrc64(crc: Int32Array, bytes: Uint8Array, start: number, end: number): void {
    this.crc64.set(crc);
    this.withAddresses(bytes, start, end, (from, to) => this.exports.updateCrc64(from, to));
    crc.set(this.crc64);
  }

  release(): void {
    this.owner.release(this);
  }

  /**
   * Calls `callback` with the addresses of `bytes[start..end)` in the kernel's memory. Unless `bytes` is `storage`, it
   * is copied through the input buffer, with one call for each bufferful.
   */
  private withAddresses(
    bytes: Uint8Array,
    start: number,
    end: number,
    callback: (from: number, to: number) => void,
  ): void {
    if (bytes === this.storage) return callback(Address.Window + start, Address.Window + end);
    for (; start < end; start += InputCopy.Size) {
      const count = Math.min(end - start, InputCopy.Size);
      this.input.set(bytes.subarray(start, start + count));
      callback(Address.Input, Address.Input + count);
    }
  }
}
