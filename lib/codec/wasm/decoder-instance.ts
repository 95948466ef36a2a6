import type { DecoderKernel, DecoderWindow, StopReason } from '../decode/index.js';
import { InputCopy } from '../decode/state.js';
import { Bindings } from './bindings.js';
import { type InstanceOwner, KernelInstance } from './instance.js';

/** An instance of the decoder's module. */
export class DecoderInstance extends KernelInstance implements DecoderKernel {
  readonly model = this.arrays.model as Uint8Array;
  readonly registers = this.arrays.registers as Int32Array;
  readonly input = this.arrays.input as Uint8Array;
  private readonly decode = new Bindings(this.storage.buffer, this.owner.layout.structs).bind(
    this.functions.decodeSymbols as () => number,
    this.owner.layout.functions.decodeSymbols,
  );

  decodeSymbols(window: DecoderWindow, outputLimit: number, inputLimit: number): StopReason {
    const stop = this.decode(window, outputLimit, inputLimit) as StopReason;
    this.touchedSize = Math.max(this.touchedSize, window.position);
    return stop;
  }

  override updateCrc32(crc: number, bytes: Uint8Array, start: number, end: number): number {
    this.inMemory(bytes, start, end, (...range) => (crc = super.updateCrc32(crc, ...range)));
    return crc;
  }

  override updateCrc64(crc: Int32Array, bytes: Uint8Array, start: number, end: number): void {
    this.inMemory(bytes, start, end, (...range) => super.updateCrc64(crc, ...range));
  }

  /**
   * Calls `callback` with `bytes[start..end)` in the kernel's memory. If it lies elsewhere, it is copied through the
   * input buffer, with one call for each bufferful.
   */
  private inMemory(
    bytes: Uint8Array,
    start: number,
    end: number,
    callback: (bytes: Uint8Array, start: number, end: number) => void,
  ): void {
    if (bytes.buffer === this.storage.buffer) return callback(bytes, start, end);
    for (; start < end; start += InputCopy.Size) {
      const count = Math.min(end - start, InputCopy.Size);
      this.input.set(bytes.subarray(start, start + count));
      callback(this.input, 0, count);
    }
  }
}

export function createDecoderInstance(owner: InstanceOwner, storageSize: number): DecoderInstance {
  return new DecoderInstance(owner, storageSize);
}
