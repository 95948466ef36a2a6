/** Undoes, in place, what an encoder did to a block's data before compressing it. */
export interface Filter {
  /**
   * Restores `bytes[start..end)`, and gives how far it got. It stops at an instruction that is cut off,
   * and the next call must begin there. At the block's end, such a rest stays as it is.
   */
  restore(bytes: Uint8Array, view: DataView, start: number, end: number): number;
}
