import type { Filter } from './filter.js';

/** Each byte was stored as its difference from the one `distance` before. Zeros stand before the block. */
export class DeltaFilter implements Filter {
  /** The last `distance` restored bytes, as a ring whose oldest is at `oldest`. */
  private readonly history: Uint8Array;
  private oldest = 0;

  constructor(distance: number) {
    this.history = new Uint8Array(distance);
  }

  restore(bytes: Uint8Array, _view: DataView, start: number, end: number): number {
    const { history } = this;
    let { oldest } = this;
    for (let index = start; index < end; index++) {
      history[oldest] = bytes[index] += history[oldest];
      if (++oldest === history.length) oldest = 0;
    }
    this.oldest = oldest;
    return end;
  }
}
