// For sizes and indices in hot loops. Math's versions take a branch, and often go through doubles.

export function min(first: number, second: number): number {
  const excess = (first - second) | 0;
  return (second + (excess & (excess >> 31))) | 0;
}

export function max(first: number, second: number): number {
  const excess = (first - second) | 0;
  return (first - (excess & (excess >> 31))) | 0;
}
