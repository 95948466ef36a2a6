// Recognizes common mistakes in input that has no known magic number, so that an error message can point them out.
/* eslint-disable no-control-regex */
import { type Guess, guessFormat, type Signature } from './magic-numbers.js';

/** Returns the guess for compressed data that starts after other bytes, which `where` describes. */
const embeddedData = (format: 'lzip' | 'xz', where: string): Guess => ({
  text: `${format} data behind ${where}`,
  format,
  hasLeadingBytes: true,
});

/**
 * Things that often happen to compressed data in transit, and things that are often passed in its place. They are kept
 * apart from the magic numbers so that a bundle with only a `Decoder` stays small.
 */
const COMMON_MISTAKES: Signature[] = [
  [/^\xef\xbb\xbfLZIP/, () => embeddedData('lzip', 'a byte order mark (BOM); drop the first 3 bytes')],
  // The magic numbers in base64, after an optional BOM and up to 99 characters of text. For lzip, the seventh digit
  // includes two bits of the dictionary byte, so it varies. For xz, URL-safe base64 has _ in place of /.
  [/^(\xef\xbb\xbf)?[\s -~]{0,99}TFpJUA[E-H]/, { text: 'base64 of lzip data; decode that first' }],
  [/^(\xef\xbb\xbf)?[\s -~]{0,99}[/_]Td6WFoA/, { text: 'base64 of xz data; decode that first' }],
  [/^(\xef\xbb\xbf)?([\s -~]{0,98}[^\w+/-])?XQ[A-D][\w+/-]{8}/, { text: 'base64 of .lzma data; decode that first' }],
  [/LZIP\x01/, (index) => embeddedData('lzip', `leading bytes; it starts at byte ${index}`)],
  [/\xfd7zXZ\0/, (index) => embeddedData('xz', `leading bytes; it starts at byte ${index}`)],
  [/^(\xef\xbb\xbf)?\s*<(!doctype h|!--|html|head|body)/i, { text: 'a web page (HTML)' }],
  // Either 11 bytes of printable ASCII or UTF-8, or printable ASCII throughout an input of at least 3 bytes.
  [/^([\t\n\r -~]|[\xc2-\xf4](?=[\x80-\xbf]|$)|(?<=[\x80-\xf4])[\x80-\xbf]){11}|^[\t\n\r -~]{3,}$/, { text: 'text' }],
  [/^\0{11}/, { text: 'zeros, as in a wiped or unwritten file' }],
];

/** Returns a guess at what input with no known magic number is, from its first bytes, or undefined if none fits. */
export function guessMistake(bytes: Uint8Array): Guess | undefined {
  return guessFormat(bytes, COMMON_MISTAKES);
}
