import type { StopReason } from './state.js';
import type { DecoderWindow } from './window.js';

/** Where symbols are decoded: in the shared workspace, or in a kernel. */
export interface SymbolLoop {
  /** The live model, and the registers with which it begins. */
  readonly model: Uint8Array;
  readonly registers: Int32Array;
  /** Takes a copy of the input. */
  readonly input: Uint8Array;
  /**
   * Decodes whole symbols into the window while its position is under `outputLimit` and the input
   * position is not over `inputLimit`. Nothing else is checked for room.
   */
  decodeSymbols(window: DecoderWindow, outputLimit: number, inputLimit: number): StopReason;
}

/** A WebAssembly instance that is lent to one decoder. Its memory holds that decoder's model and window. */
export interface Kernel extends SymbolLoop {
  /** Storage for the window. It may hold an earlier decoder's data. */
  readonly storage: Uint8Array<ArrayBuffer>;
  /** False while WebAssembly is switched off. Its memory is still good. */
  isAllowed(): boolean;
  /** As `updateCrc32` and `updateCrc64` do. They are quickest on bytes of `storage`. */
  updateCrc32(crc: number, bytes: Uint8Array, start: number, end: number): number;
  updateCrc64(crc: Int32Array, bytes: Uint8Array, start: number, end: number): void;
  /** Gives it back. None of its arrays may be used again. */
  release(): void;
}

/** Lends a kernel whose storage has at least `size` bytes, if one is to be had. `isSuccessor` if it replaces one. */
export type AcquireKernel = (size: number, isSuccessor?: boolean) => Kernel | null;
