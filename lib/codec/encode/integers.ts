// Branch-free `min` and `max` for sizes and indices in hot loops. Math's versions branch, and often go through doubles.
//
// `excess >> 31` is all ones if `excess` is negative and otherwise 0, so the `&` keeps only a negative excess. The
// difference of the arguments must fit in an int32. In WebAssembly each is one conditional move.

/** @intrinsic */
export function min(first: number, second: number): number {
  const excess = (first - second) | 0;
  return (second + (excess & (excess >> 31))) | 0;
}

/** @intrinsic */
export function max(first: number, second: number): number {
  const excess = (first - second) | 0;
  return (first - (excess & (excess >> 31))) | 0;
}
