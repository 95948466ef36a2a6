// The interfaces that let a decoder run its inner loop either in JavaScript or in WebAssembly.
import type { Kernel } from '../kernel.js';
import type { StopReason } from './state.js';
import type { DecoderWindow } from './window.js';

/** The decoder's inner loop, with the memory that it works on: the shared workspace, or a kernel's memory. */
export interface SymbolLoop {
  /** The live model as bytes: the registers, followed by the probabilities. */
  readonly model: Uint8Array;
  /** A view of the start of `model`, indexed by `DecoderRegister`. */
  readonly registers: Int32Array;
  /** The buffer that the caller copies the input into. */
  readonly input: Uint8Array;
  /** See symbols.ts. */
  decodeSymbols(window: DecoderWindow, outputLimit: number, inputLimit: number): StopReason;
}

/** A kernel that runs the decoder's inner loop. Its storage is the window's. */
export interface DecoderKernel extends SymbolLoop, Kernel {}

/**
 * Returns a kernel whose storage has at least `size` bytes, or null if none is available. `isSuccessor` means that it
 * will replace a kernel that the caller holds, so it may exceed the quota until then.
 */
export type AcquireKernel = (size: number, isSuccessor?: boolean) => DecoderKernel | null;
