/** Most numbers in `foundMatches`: nine pairs, since the planner has room for nine distances at each position. */
const MAX_SIZE = 18;

/**
 * The matches at the position last searched, as (length, distance) pairs in order of rising length. The parser is done
 * with them before the next search, so all streams share this array. Its "size" is the count of numbers in use, which
 * is twice the count of matches.
 */
const found = new Int32Array(new ArrayBuffer(4 * MAX_SIZE));
export { found as foundMatches };

/**
 * Appends a match to the `size` numbers in `foundMatches`, and returns the new size. The match must be the longest so
 * far. If the array is full, it replaces the last match.
 */
export function addMatch(size: number, length: number, distance: number): number {
  // `+condition` is 1 or 0, so this steps back one pair without a branch. `| 0` keeps the arithmetic in int32.
  const index = (size - (+(size === MAX_SIZE) << 1)) | 0;
  found[index] = length;
  found[(index + 1) | 0] = distance;
  return (index + 2) | 0;
}
