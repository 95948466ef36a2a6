import { grownSize } from '../growth.js';
import { Context } from '../model.js';

const { clz32, max, min } = Math;

/** The most that a parser may look past a position, and that a match finder may lag behind it. */
export const MAX_LOOKAHEAD = 1 << 13;
/** Zeros after the data, so that word loads near the end stay in bounds and do not depend on old contents. */
const PADDING = 16;

/** How many bytes at `index` repeat those `distance` before, up to `limit`. The first `known` do. */
export function matchLength(view: DataView, index: number, distance: number, known: number, limit: number): number {
  let length = known | 0;
  while (length < limit) {
    const next = (index + length) | 0;
    const difference = view.getInt32(next) ^ view.getInt32((next - distance) | 0);
    if (difference !== 0) {
      length = (length + (clz32(difference) >> 3)) | 0;
      break;
    }
    length = (length + 4) | 0;
  }
  return (length < limit ? length : limit) | 0;
}

/** Bit n is set if the two bytes at `index` repeat at the nth of four distances. */
export function repeatingPairs(
  view: DataView,
  index: number,
  first: number,
  second: number,
  third: number,
  fourth: number,
): number {
  const pair = view.getUint16(index, true);
  return (
    +(view.getUint16((index - first) | 0, true) === pair) |
    (+(view.getUint16((index - second) | 0, true) === pair) << 1) |
    (+(view.getUint16((index - third) | 0, true) === pair) << 2) |
    (+(view.getUint16((index - fourth) | 0, true) === pair) << 3)
  );
}

/** The input: `bytes[position..end)` is still to be coded, and the dictionary lies before it. */
export class EncoderWindow {
  bytes = new Uint8Array(PADDING);
  view = new DataView(this.bytes.buffer);
  position = 0;
  end = 0;
  /** Where the stream began, or 0 once that has slid out. No match reaches before it. */
  start = 0;
  /** Added to an index, gives the stream position modulo 4. */
  phase = 0;
  private readonly capacity: number;
  /** A slide that frees less than this is not worth its copy. */
  private readonly minSlide: number;

  constructor(
    readonly dictionarySize: number,
    minCapacity: number,
  ) {
    const promised = max(2 * dictionarySize, minCapacity);
    this.capacity = promised + 2 * MAX_LOOKAHEAD;
    this.minSlide = (promised - dictionarySize) >> 1;
  }

  /** Starts a stream at `position`. */
  restart(): void {
    this.start = this.position;
    this.phase = -this.position & Context.PositionMask;
  }

  /** How many bytes `append` can take. */
  room(): number {
    const stale = this.staleSize();
    return this.capacity - this.end + (stale >= this.minSlide ? stale : 0);
  }

  /** Adds a copy of `source`, and gives how far the contents slid down to make room. */
  append(source: Uint8Array): number {
    const size = this.bytes.length - PADDING;
    let shift = 0;
    if (this.end + source.length > size) {
      if (this.staleSize() >= min(this.minSlide, size >> 1)) shift = this.slide();
      if (this.end + source.length > size) this.grow(this.end + source.length);
    }
    this.bytes.set(source, this.end);
    this.end += source.length;
    this.bytes.fill(0, this.end, this.end + PADDING);
    return shift;
  }

  /** How many leading bytes no match can reach any more. */
  private staleSize(): number {
    return max(this.start, this.position - this.dictionarySize - MAX_LOOKAHEAD);
  }

  private slide(): number {
    const shift = this.staleSize();
    this.bytes.copyWithin(0, shift, this.end);
    this.start = 0;
    this.position -= shift;
    this.end -= shift;
    this.phase = (this.phase + shift) & Context.PositionMask;
    return shift;
  }

  private grow(needed: number): void {
    const bytes = new Uint8Array(grownSize(needed, this.capacity) + PADDING);
    bytes.set(this.bytes.subarray(0, this.end));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}
