/**
 * Whether a filter encodes or decodes. Branch filters multiply an instruction's address by this value, so that the
 * encoder adds the address and the decoder subtracts it.
 */
export const enum Direction {
  Encode = 1,
  Decode = -1,
}

/** Transforms a block's data in place before compression, or reverses that after decompression. */
export interface Filter {
  /**
   * Converts `bytes[start..end)` and returns the index that it reached. `view` covers the same memory as `bytes`. A
   * byte's position in the block is `base` plus its index, wrapped to an int32.
   *
   * It stops early at an incomplete instruction, and the next call must start with that instruction. At the end of a
   * block, such leftover bytes stay unchanged.
   */
  convert(bytes: Uint8Array, view: DataView, start: number, end: number, base: number): number;
}

/**
 * Runs filters in sequence, in place, on data that is appended to a buffer. Each filter sees only the bytes that the
 * previous one has finished with.
 */
export class FilterChain {
  /** For each filter, how many bytes at the end of the data it has not converted yet. */
  private readonly pendingSizes: number[];
  /** How many bytes have been appended, wrapped to an int32. */
  private size = 0;

  constructor(private readonly filters: Filter[]) {
    this.pendingSizes = filters.map(() => 0);
  }

  /**
   * Converts the newly appended `bytes[start..end)`, and returns the index up to which the data is final. The bytes
   * held back by the previous call must directly precede `start`. With `endsBlock`, nothing is held back.
   */
  convert(bytes: Uint8Array, view: DataView, start: number, end: number, endsBlock: boolean): number {
    const { filters, pendingSizes } = this;
    const base = (this.size - start) | 0;
    this.size = (base + end) | 0;
    let convertedEnd = end;
    for (let stage = 0; stage < filters.length; stage++) {
      convertedEnd = filters[stage].convert(bytes, view, start - pendingSizes[stage], convertedEnd, base);
      if (endsBlock) convertedEnd = end;
      pendingSizes[stage] = end - convertedEnd;
    }
    return convertedEnd;
  }

  /** How many bytes at the end of the data are held back, because a filter may still change them. */
  get heldSize(): number {
    return this.pendingSizes[this.pendingSizes.length - 1] ?? 0;
  }
}
