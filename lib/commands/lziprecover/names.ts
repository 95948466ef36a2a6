import { basename } from 'node:path';

/** `a.tar.lz` gives `a_fixed.tar.lz`, and a name with no lzip suffix gets `_fixed.lz`. */
export function fixedName(name: string): string {
  const suffix = /(?<=.)(\.tar\.lz|\.t?lz)$/s.exec(name)?.[0];
  return suffix ? `${name.slice(0, -suffix.length)}_fixed${suffix}` : `${name}_fixed.lz`;
}

/** The names of `count` pieces, in the folder of `name`. They sort in their order. */
export function pieceNames(name: string, count: number): string[] {
  const base = basename(name);
  const folder = name.slice(0, name.lastIndexOf(base));
  const digits = String(count).length;
  return Array.from({ length: count }, (_, index) => `${folder}rec${String(index + 1).padStart(digits, '0')}${base}`);
}
