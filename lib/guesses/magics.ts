/* eslint-disable no-control-regex */

/** A pattern for bytes read as Latin-1, and what they then look like. In that text, # stands for where it matched. */
export type Guess = [RegExp, string];

/** Each lies within the 11 bytes that lzip's decoder waits for. */
const MAGICS: Guess[] = [
  [/^LZIP/, 'lzip data'],
  [/^\x1f\x8b/, 'gzip data'],
  [/^\xfd7zX/, 'xz data'],
  [/^\(\xb5\/\xfd/, 'zstd data'],
  [/^BZh\d/, 'bzip2 data'],
  [/^PK[\x03\x05\x07]/, 'zip data'],
  [/^7z\xbc\xaf/, '7z data'],
  // The usual properties, or any with an unknown size.
  [/^]\0...|^[\0-\xe0]\0...\xff{6}/s, '.lzma data'],
];

/** A guess looks no further into the input than this. */
export const SAMPLE_SIZE = 4096;

/** For input that is not of the expected format: "; this looks like …" by the first guess that fits, or nothing. */
export function guessFormat(bytes: Uint8Array, guesses = MAGICS): string {
  const sample = String.fromCharCode(...bytes.subarray(0, SAMPLE_SIZE));
  const guess = guesses.find(([pattern]) => pattern.test(sample));
  return guess ? `; this looks like ${guess[1].replace('#', String(sample.search(guess[0])))}` : '';
}
