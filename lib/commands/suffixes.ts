import type { Format } from '../polling/format.js';

/** Each format's file name suffixes, and what replaces them on decompression. Compression appends the first. */
const SUFFIXES: Record<Format, Record<string, string>> = {
  lzip: { '.lz': '', '.tlz': '.tar' },
  xz: { '.xz': '', '.txz': '.tar' },
  lzma: { '.lzma': '', '.tlz': '.tar' },
};

function suffixesOf(format: Format | 'auto'): [string, string][] {
  return (format === 'auto' ? Object.values(SUFFIXES) : [SUFFIXES[format]]).flatMap((table) => Object.entries(table));
}

/** Returns the suffix of `format` that `name` ends in, paired with its replacement, or undefined if there is none. */
export function findSuffix(name: string, format: Format | 'auto'): [string, string] | undefined {
  return suffixesOf(format).find(([suffix]) => name.length > suffix.length && name.endsWith(suffix));
}

/** Returns the name of the file that `name` is compressed to. */
export function compressedName(name: string, format: Format | 'auto'): string {
  return name + suffixesOf(format)[0][0];
}

/** Returns the name of the file that `name` is decompressed to. A name with no known suffix gets `.out` appended. */
export function restoredName(name: string, format: Format | 'auto'): string {
  const found = findSuffix(name, format);
  return found ? name.slice(0, -found[0].length) + found[1] : `${name}.out`;
}

/** Returns the format that the suffix of `name` implies, if that is a format other than `format`. */
export function otherFormatOf(name: string, format: Format): Format | undefined {
  if (findSuffix(name, format)) return;
  return (Object.keys(SUFFIXES) as Format[]).find((other) => findSuffix(name, other));
}
