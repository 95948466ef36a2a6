const { clz32 } = Math;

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
