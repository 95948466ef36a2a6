import type { Format } from '../polling/format.js';

/** Each format's suffixes, and what replaces them in a restored name. Compressing adds the first. */
const SUFFIXES: Record<Format, Record<string, string>> = {
  lzip: { '.lz': '', '.tlz': '.tar' },
  xz: { '.xz': '', '.txz': '.tar' },
  lzma: { '.lzma': '', '.tlz': '.tar' },
};

function suffixesOf(format: Format | 'auto'): [string, string][] {
  return (format === 'auto' ? Object.values(SUFFIXES) : [SUFFIXES[format]]).flatMap((table) => Object.entries(table));
}

/** The format's suffix that `name` has, and what replaces it. */
export function findSuffix(name: string, format: Format | 'auto'): [string, string] | undefined {
  return suffixesOf(format).find(([suffix]) => name.length > suffix.length && name.endsWith(suffix));
}

export function compressedName(name: string, format: Format | 'auto'): string {
  return name + suffixesOf(format)[0][0];
}

/** A name without the format's suffix gains `.out`. */
export function restoredName(name: string, format: Format | 'auto'): string {
  const found = findSuffix(name, format);
  return found ? name.slice(0, -found[0].length) + found[1] : `${name}.out`;
}

/** The format that the suffix of `name` promises, if that is not `format`. */
export function otherFormatOf(name: string, format: Format): Format | undefined {
  if (findSuffix(name, format)) return;
  return (Object.keys(SUFFIXES) as Format[]).find((other) => findSuffix(name, other));
}
