import { Direction, type Filter } from './filter.js';

/** Each byte is stored as its difference from the one `distance` before. Zeros stand before the block. */
export class DeltaFilter implements Filter {
  /** The last `distance` bytes of the data, as a ring whose oldest is at `oldest`. */
  private readonly history: Uint8Array;
  private oldest = 0;

  constructor(
    private readonly direction: Direction,
    distance: number,
  ) {
    this.history = new Uint8Array(distance);
  }

  convert(bytes: Uint8Array, _view: DataView, start: number, end: number): number {
    const { history } = this;
    const isEncoding = this.direction === Direction.Encode;
    let { oldest } = this;
    for (let index = start; index < end; index++) {
      const byte = bytes[index];
      const earlier = history[oldest];
      bytes[index] = isEncoding ? byte - earlier : byte + earlier;
      history[oldest] = isEncoding ? byte : byte + earlier;
      if (++oldest === history.length) oldest = 0;
    }
    this.oldest = oldest;
    return end;
  }
}
