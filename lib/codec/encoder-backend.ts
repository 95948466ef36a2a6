import type { Kernel } from './kernel.js';
import type { Workspace } from './workspace.js';

/** A kernel that runs the encoder's hot code. */
export interface EncoderKernel extends Kernel {
  /** The functions and arrays that wasm/kernel/encoder.ts lists, in their compiled form. */
  readonly exports: Record<string, unknown>;
  /** Returns the backend that allocates in this kernel. The argument is that of the `Backend` constructor. */
  createBackend(maxInput: number): Backend;
}

/** The names under which a kernel exports its copies of the workspaces. */
export type WorkspaceName = 'modelState' | 'priceState' | 'treeState';

export type ArrayType<View> = {
  new (length: number): View;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): View;
  readonly BYTES_PER_ELEMENT: number;
};

/** Returns an array of `length` elements, with any contents. It replaces the array from the previous call. */
export type Resize<View> = (length: number) => View;

/**
 * Allocates one encoder's arrays, and chooses the form of the hot code that works on them. Here the arrays are ordinary
 * ones, and the code is JavaScript. `KernelBackend` has the same methods for WebAssembly.
 */
export class Backend {
  /** `maxInput` is the most bytes that will be coded, which limits how much room is worth reserving. */
  constructor(readonly maxInput = Infinity) {}

  /** The kernel to run, or null if there is none or it cannot be used now. */
  get kernel(): EncoderKernel | null {
    return null;
  }

  /**
   * Returns `hotCode`, or the kernel's functions and arrays of the same names. wasm/kernel/encoder.ts must list each of
   * them, and all that they call must keep to the subset that docs/architecture.md states.
   */
  choose<HotCode>(hotCode: HotCode): HotCode {
    return (this.kernel?.exports as HotCode | undefined) ?? hotCode;
  }

  /** Returns an array of zeros. */
  allocate<View extends Int32Array | Uint16Array>(type: ArrayType<View>, length: number): View {
    const array = this.place?.(type, length);
    array?.fill(0);
    return array ?? new type(length);
  }

  /**
   * Returns an array in the kernel, or null if there is no room. It may hold an earlier encoder's data. Its pages take
   * up no memory until they are touched.
   */
  place?<View>(type: ArrayType<View>, length: number): View | null;

  /**
   * Reserves room for an array that may grow to `maxLength` elements. A kernel's memory is never given back, so there
   * the array grows in place.
   */
  reserve<View extends Int32Array | Uint8Array>(type: ArrayType<View>, maxLength: number): Resize<View> {
    const whole = this.place?.(type, maxLength);
    return (length) => (whole ? (whole.subarray(0, length) as View) : new type(length));
  }

  /** Returns the index that an array in the kernel has within `storage`, as a count of its own elements. */
  indexInStorage?(array: Int32Array): number;

  /** Makes all the arrays so far permanent, so that `freeParser` leaves them alone. */
  keepArrays?(): void;

  /** Frees the parser's arrays. They must not be used again. */
  freeParser?(): void;

  /** Returns a save area of `size` bytes for the workspace whose live array is `name`. */
  createSaveArea(_name: WorkspaceName, size: number): Uint8Array {
    return new Uint8Array(size);
  }

  /** Returns a save area from this backend, with the state that `saveArea` has had in `workspace`. */
  adoptSaveArea(name: WorkspaceName, workspace: Workspace, saveArea: Uint8Array): Uint8Array {
    workspace.saveAndRelease(saveArea);
    const adopted = this.createSaveArea(name, saveArea.length);
    adopted.set(saveArea);
    return adopted;
  }

  /** Brings the state in `saveArea` up to date where the hot code will use it, and returns `choose(hotCode)`. */
  enter<HotCode>(workspace: Workspace, saveArea: Uint8Array, hotCode: HotCode): HotCode {
    if (this.kernel) workspace.saveAndRelease(saveArea);
    else workspace.enter(saveArea);
    return this.choose(hotCode);
  }

  /** Returns the kernel to its pool. `windowSize` is the size that the window has grown to. */
  release?(windowSize: number): void;
}
