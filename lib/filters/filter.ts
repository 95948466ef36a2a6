/** What a filter adds an instruction's position with: the encoder adds it, and the decoder takes it off. */
export const enum Direction {
  Encode = 1,
  Decode = -1,
}

/** Changes a block's data in place before it is compressed, or changes it back. */
export interface Filter {
  /**
   * Converts `bytes[start..end)`, and gives how far it got. It stops at an instruction that is cut off,
   * and the next call must begin there. At the block's end, such a rest stays as it is.
   */
  convert(bytes: Uint8Array, view: DataView, start: number, end: number): number;
}

/** Filters that work one behind another on the end of some growing data. */
export class FilterChain {
  /** For each filter, how many of the bytes given so far it has yet to convert. */
  private readonly behind: number[];

  constructor(private readonly filters: Filter[]) {
    this.behind = filters.map(() => 0);
  }

  /** Takes the next bytes, `bytes[start..end)`, which may end the block. Gives the index up to which all is final. */
  convert(bytes: Uint8Array, view: DataView, start: number, end: number, endsBlock: boolean): number {
    const { filters, behind } = this;
    let converted = end;
    for (let stage = 0; stage < filters.length; stage++) {
      converted = filters[stage].convert(bytes, view, start - behind[stage], converted);
      if (endsBlock) converted = end;
      behind[stage] = end - converted;
    }
    return converted;
  }

  /** How many of the bytes given so far are not final. */
  get heldSize(): number {
    return this.behind[this.behind.length - 1] ?? 0;
  }
}
