import type { KernelPool } from './current-pool.js';

/**
 * A page's security policy reports even an attempt to compile that was caught, so a bundle makes none unasked. In the
 * build for Node, Bun and Deno, `default-on.ts` takes this file's place.
 */
export function defaultPool(): KernelPool | null {
  return null;
}
