/** The most numbers in `foundMatches`. */
const MAX_SIZE = 18;

/**
 * The matches at the position last searched, as (length, distance) pairs by rising length. They are
 * used before the next search, so all streams share them.
 */
const found = new Int32Array(new ArrayBuffer(4 * MAX_SIZE));
export { found as foundMatches };

/** Adds the longest match yet to the `size` numbers, in place of the last if they are full. Gives the new size. */
export function addMatch(size: number, length: number, distance: number): number {
  const index = (size - (+(size === MAX_SIZE) << 1)) | 0;
  found[index] = length;
  found[(index + 1) | 0] = distance;
  return (index + 2) | 0;
}
