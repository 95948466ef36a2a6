import { type ArrayType, Backend, type EncoderKernel, type WorkspaceName } from '../encoder-backend.js';
import { KernelInstance } from './instance.js';

/** The window and the finder's arrays touch up to about this many bytes for each byte that the window holds. */
const TOUCHED_PER_BYTE = 14;
/** Each array in a kernel starts on a cache line. */
const ALIGNMENT = 64;

/** An instance of the encoder's module. */
export class EncoderInstance extends KernelInstance implements EncoderKernel {
  createBackend(maxInput: number): Backend {
    return new KernelBackend(this, maxInput);
  }
}

/**
 * The backend whose arrays are views of a kernel's memory, laid out one after another. JavaScript can work on those
 * too, and takes over if WebAssembly is switched off, or if an array did not fit and had to be an ordinary one.
 */
export class KernelBackend extends Backend {
  /** How many bytes of the kernel's storage are in use. */
  private usedSize = 0;
  /** How many of those outlast the parser. */
  private permanentSize = 0;
  /** The most that `usedSize` has been. */
  private peakSize = 0;
  private hasOverflowed = false;

  constructor(
    private readonly ownKernel: EncoderInstance,
    maxInput: number,
  ) {
    super(maxInput);
  }

  override get kernel(): EncoderKernel | null {
    return this.ownKernel.isAllowed() && !this.hasOverflowed ? this.ownKernel : null;
  }

  override place<View>(type: ArrayType<View>, length: number): View | null {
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

  override indexInStorage(array: Int32Array): number {
    return (array.byteOffset - this.ownKernel.storage.byteOffset) / array.BYTES_PER_ELEMENT;
  }

  override keepArrays(): void {
    this.permanentSize = this.usedSize;
  }

  override freeParser(): void {
    this.usedSize = this.permanentSize;
    this.hasOverflowed = false;
  }

  /** A kernel has its own copy of each workspace, which serves as the save area. */
  override createSaveArea(name: WorkspaceName, size: number): Uint8Array {
    return (this.ownKernel.exports[name] as Uint8Array).subarray(0, size);
  }

  /** Most of the room that the arrays reserve stays untouched, unless the window has grown large. */
  override release(windowSize: number): void {
    const kernel = this.ownKernel;
    kernel.touchedSize = Math.max(kernel.touchedSize, Math.min(this.peakSize, TOUCHED_PER_BYTE * windowSize));
    kernel.release();
  }
}
