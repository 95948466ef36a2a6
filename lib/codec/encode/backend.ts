import type { Kernel } from '../kernel.js';
import type { Workspace } from '../workspace.js';

/** A kernel that runs the encoder's hot code. */
export interface EncoderKernel extends Kernel {
  /** The functions and arrays that wasm/kernel/encoder.ts lists, in their compiled form. */
  readonly exports: Record<string, unknown>;
  /** Roughly how many bytes of `storage` have been written. The user of the kernel updates it before releasing it. */
  touchedSize: number;
}

/** The names under which a kernel exports its copies of the workspaces. */
type WorkspaceName = 'modelState' | 'priceState' | 'treeState';

type ArrayType<View> = {
  new (length: number): View;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): View;
  readonly BYTES_PER_ELEMENT: number;
};

/** Returns an array of `length` elements, with any contents. It replaces the array from the previous call. */
export type Resize<View> = (length: number) => View;

/** The window and the finder's arrays touch up to about this many bytes for each byte that the window holds. */
const TOUCHED_PER_BYTE = 14;
/** Each array in a kernel starts on a cache line. */
const ALIGNMENT = 64;

/**
 * Allocates one encoder's arrays, and chooses the form of the hot code that works on them.
 *
 * With no kernel, the arrays are ordinary ones and the code is JavaScript. With a kernel, they are views of its memory,
 * laid out one after another. JavaScript can work on those too, and takes over if WebAssembly is switched off, or if an
 * array did not fit and had to be an ordinary one.
 */
export class Backend {
  /** How many bytes of the kernel's storage are in use. */
  private usedSize = 0;
  /** How many of those outlast the parser. */
  private permanentSize = 0;
  /** The most that `usedSize` has been. */
  private peakSize = 0;
  private hasOverflowed = false;

  /** `maxInput` is the most bytes that will be coded, which limits how much room is worth reserving. */
  constructor(
    private readonly ownKernel: EncoderKernel | null = null,
    readonly maxInput = Infinity,
  ) {}

  /** The kernel to run, or null if there is none or it cannot be used now. */
  get kernel(): EncoderKernel | null {
    return this.ownKernel?.isAllowed() && !this.hasOverflowed ? this.ownKernel : null;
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
    const array = this.place(type, length);
    array?.fill(0);
    return array ?? new type(length);
  }

  /**
   * Returns an array in the kernel, or null if there is no kernel or no room. It may hold an earlier encoder's data.
   * Its pages take up no memory until they are touched.
   */
  place<View>(type: ArrayType<View>, length: number): View | null {
    if (!this.ownKernel) return null;
    const { storage } = this.ownKernel;
    const size = Math.ceil((length * type.BYTES_PER_ELEMENT) / ALIGNMENT) * ALIGNMENT;
    if (this.usedSize + size > storage.length) {
      this.hasOverflowed = true;
      return null;
    }
    const array = new type(storage.buffer, storage.byteOffset + this.usedSize, length);
    this.usedSize += size;
    this.peakSize = Math.max(this.peakSize, this.usedSize);
    return array;
  }

  /**
   * Reserves room for an array that may grow to `maxLength` elements. A kernel's memory is never given back, so there
   * the array grows in place.
   */
  reserve<View extends Int32Array | Uint8Array>(type: ArrayType<View>, maxLength: number): Resize<View> {
    const whole = this.place(type, maxLength);
    return (length) => (whole ? (whole.subarray(0, length) as View) : new type(length));
  }

  /** Returns the index that an array in the kernel has within `storage`, as a count of its own elements. */
  indexInStorage(array: Int32Array): number {
    return (array.byteOffset - this.ownKernel!.storage.byteOffset) / array.BYTES_PER_ELEMENT;
  }

  /** Makes all the arrays so far permanent, so that `freeParser` leaves them alone. */
  keepArrays(): void {
    this.permanentSize = this.usedSize;
  }

  /** Frees all the arrays since `keepArrays`. They must not be used again. */
  freeParser(): void {
    this.usedSize = this.permanentSize;
    this.hasOverflowed = false;
  }

  /**
   * Returns a save area of `size` bytes for the workspace whose live array is `name`. A kernel has its own copy of each
   * workspace, which then serves as the save area.
   */
  createSaveArea(name: WorkspaceName, size: number): Uint8Array {
    return (this.ownKernel?.exports[name] as Uint8Array | undefined)?.subarray(0, size) ?? new Uint8Array(size);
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

  /**
   * Returns the kernel to its pool, and returns whether there was one. None of its arrays may be used afterwards. Most
   * of the room that they reserve stays untouched, unless the window has grown to a large `windowSize`.
   */
  release(windowSize: number): boolean {
    const kernel = this.ownKernel;
    if (!kernel) return false;
    kernel.touchedSize = Math.max(kernel.touchedSize, Math.min(this.peakSize, TOUCHED_PER_BYTE * windowSize));
    kernel.release();
    return true;
  }
}
