// The names of the files that -R, -m and -s write.
import { basename } from 'node:path';

/**
 * Returns the name for a repaired or merged file: `a.tar.lz` becomes `a_fixed.tar.lz`. A name with no lzip suffix gets
 * `_fixed.lz` appended.
 */
export function fixedName(name: string): string {
  const suffix = /(?<=.)(\.tar\.lz|\.t?lz)$/s.exec(name)?.[0];
  return suffix ? `${name.slice(0, -suffix.length)}_fixed${suffix}` : `${name}_fixed.lz`;
}

/**
 * Returns the names of the `count` files that `name` is split into, in the same directory. The numbers are padded with
 * zeros, so that the names sort in order.
 */
export function splitFileNames(name: string, count: number): string[] {
  const base = basename(name);
  const directory = name.slice(0, name.lastIndexOf(base));
  const digits = String(count).length;
  return Array.from(
    { length: count },
    (_, index) => `${directory}rec${String(index + 1).padStart(digits, '0')}${base}`,
  );
}
