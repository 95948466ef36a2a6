import { Direction, type Filter } from './filter.js';

/**
 * Stores each byte as its difference from the byte `distance` positions earlier. Bytes before the start of the block
 * count as zeros.
 */
export class DeltaFilter implements Filter {
  /** A ring buffer of the last `distance` unfiltered bytes. `oldest` is the index of the oldest one. */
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
