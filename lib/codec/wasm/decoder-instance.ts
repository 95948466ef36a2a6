import type { DecoderKernel, DecoderWindow, StopReason } from '../decode/index.js';
import { InputCopy } from '../decode/state.js';
import { KernelInstance } from './instance.js';
import type * as decoderExports from './kernel/decoder.js';

/** An instance of the decoder's module. */
export class DecoderInstance extends KernelInstance implements DecoderKernel {
  declare readonly exports: typeof decoderExports;
  readonly model = this.exports.model;
  readonly registers = this.exports.registers;
  readonly input = this.exports.input;

  decodeSymbols(window: DecoderWindow, outputLimit: number, inputLimit: number): StopReason {
    const stop = this.exports.decodeSymbols(window, outputLimit, inputLimit);
    this.touchedSize = Math.max(this.touchedSize, window.position);
    return stop;
  }

  override updateCrc32(crc: number, view: DataView, start: number, end: number): number {
    for (const range of this.inMemory(view, start, end)) crc = super.updateCrc32(crc, ...range);
    return crc;
  }

  override updateCrc64(crc: Int32Array, view: DataView, start: number, end: number): void {
    for (const range of this.inMemory(view, start, end)) super.updateCrc64(crc, ...range);
  }

  /**
   * Yields `view[start..end)` as ranges in the kernel's memory. If it lies elsewhere, it is copied through the input
   * buffer, one bufferful at a time.
   */
  private *inMemory(view: DataView, start: number, end: number): Generator<[DataView, number, number], void, void> {
    const { input } = this;
    if (view.buffer === input.buffer) return yield [view, start, end];
    for (; start < end; start += InputCopy.Size) {
      const count = Math.min(end - start, InputCopy.Size);
      input.set(new Uint8Array(view.buffer, view.byteOffset + start, count));
      yield [new DataView(input.buffer, input.byteOffset, count), 0, count];
    }
  }
}
