/** A WebAssembly instance that one coder has acquired, with the memory that holds that coder's model and window. */
export interface Kernel {
  /** The part of the memory that is the coder's to use. It may hold an earlier coder's data. */
  readonly storage: Uint8Array<ArrayBuffer>;
  /** Returns false while WebAssembly is switched off. The kernel's memory stays valid even then. */
  isAllowed(): boolean;
  /**
   * Returns `crc` extended over `view[start..end)`. For an encoder's kernel, `view` must lie in `storage`. A
   * decoder's copies other bytes in.
   */
  updateCrc32(crc: number, view: DataView, start: number, end: number): number;
  /** Does the same for a CRC-64, which is held as two int32 halves and updated in place. */
  updateCrc64(crc: Int32Array, view: DataView, start: number, end: number): void;
  /** Returns the kernel to its pool. None of its arrays may be used afterwards. */
  release(): void;
}
