/* eslint-disable no-control-regex */

/** The formats that can be written and read. */
export type Format = 'lzip' | 'xz' | 'lzma';

/** What some input looks like. */
export interface Guess {
  readonly text: string;
  /** Set if the input is of a format that we read. */
  readonly format?: Format;
  /** Set if it holds data of that format, but does not begin with it. */
  readonly hasLeadingBytes?: boolean;
}

/** A pattern for bytes read as Latin-1, and what they look like if it matches: at `index`. */
export type Signature = [RegExp, Guess | ((index: number) => Guess)];

/** Each lies within the 11 bytes that lzip's decoder waits for. */
const MAGIC_NUMBERS: Signature[] = [
  [/^LZIP/, { text: 'lzip data', format: 'lzip' }],
  [/^\x1f\x8b/, { text: 'gzip data' }],
  [/^\xfd7zX/, { text: 'xz data', format: 'xz' }],
  [/^\(\xb5\/\xfd/, { text: 'zstd data' }],
  [/^BZh\d/, { text: 'bzip2 data' }],
  [/^PK[\x03\x05\x07]/, { text: 'zip data' }],
  [/^7z\xbc\xaf/, { text: '7z data' }],
  // The usual properties, or any with an unknown size.
  [/^]\0...|^[\0-\xe0]\0...\xff{6}/s, { text: '.lzma data', format: 'lzma' }],
];

/** A guess looks no further into the input than this. */
export const SAMPLE_SIZE = 4096;

/** What input that is not of the expected format looks like, by the first sign that fits. */
export function guessFormat(bytes: Uint8Array, signs = MAGIC_NUMBERS): Guess | undefined {
  const sample = String.fromCharCode(...bytes.subarray(0, SAMPLE_SIZE));
  const [pattern, guess] = signs.find(([pattern]) => pattern.test(sample)) ?? [];
  return typeof guess === 'function' ? guess(sample.search(pattern as RegExp)) : guess;
}
