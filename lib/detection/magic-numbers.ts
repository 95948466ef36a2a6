/* eslint-disable no-control-regex */

/** The formats that this library reads and writes. */
export type Format = 'lzip' | 'xz' | 'lzma';

/** A guess at what some input is, for use in an error message. */
export interface Guess {
  /** The words that follow "this looks like" in the message. */
  readonly text: string;
  /** Set if the input is in a format that this library reads. */
  readonly format?: Format;
  /** Set if the input contains data in that format, but other bytes come first. */
  readonly hasLeadingBytes?: boolean;
}

/**
 * A pattern to test on the bytes, read as Latin-1, and the guess to make if it matches. The guess may be a function of
 * the index at which the match starts.
 */
export type Signature = [RegExp, Guess | ((index: number) => Guess)];

/** Each pattern needs at most 11 bytes, which is as many as the lzip decoder waits for before it checks a header. */
const MAGIC_NUMBERS: Signature[] = [
  [/^LZIP/, { text: 'lzip data', format: 'lzip' }],
  [/^\x1f\x8b/, { text: 'gzip data' }],
  [/^\xfd7zX/, { text: 'xz data', format: 'xz' }],
  [/^\(\xb5\/\xfd/, { text: 'zstd data' }],
  [/^BZh\d/, { text: 'bzip2 data' }],
  [/^PK[\x03\x05\x07]/, { text: 'zip data' }],
  [/^7z\xbc\xaf/, { text: '7z data' }],
  // .lzma has no magic number. This matches the usual properties byte (0x5D), or any valid one if the header's size is
  // unknown (all 0xFF). In both cases the low byte of the dictionary size must be 0.
  [/^]\0...|^[\0-\xe0]\0...\xff{6}/s, { text: '.lzma data', format: 'lzma' }],
];

/** Most bytes of the input that are examined for a guess. */
export const SAMPLE_SIZE = 4096;

/** Returns the guess of the first signature that matches the start of `bytes`, or undefined if none does. */
export function guessFormat(bytes: Uint8Array, signatures = MAGIC_NUMBERS): Guess | undefined {
  const sample = String.fromCharCode(...bytes.subarray(0, SAMPLE_SIZE));
  const [pattern, guess] = signatures.find(([candidate]) => candidate.test(sample)) ?? [];
  return typeof guess === 'function' ? guess(sample.search(pattern as RegExp)) : guess;
}
