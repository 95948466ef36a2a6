/* eslint-disable no-control-regex */
import { type Guess, guessFormat, type Signature } from './magic-numbers.js';

const buried = (format: 'lzip' | 'xz', where: string): Guess => ({
  text: `${format} data behind ${where}`,
  format,
  hasLeadingBytes: true,
});

/** What befalls compressed data on its way. A decoder alone knows only other formats' magics, to stay small. */
const COMMON_MISTAKES: Signature[] = [
  [/^\xef\xbb\xbfLZIP/, () => buried('lzip', 'a byte order mark (BOM); drop the first 3 bytes')],
  // The seventh digit holds two bits of the dictionary byte. Base64 for URLs has _ for /.
  [/^(\xef\xbb\xbf)?[\s -~]{0,99}TFpJUA[E-H]/, { text: 'base64 of lzip data; decode that first' }],
  [/^(\xef\xbb\xbf)?[\s -~]{0,99}[/_]Td6WFoA/, { text: 'base64 of xz data; decode that first' }],
  [/^(\xef\xbb\xbf)?([\s -~]{0,98}[^\w+/-])?XQ[A-D][\w+/-]{8}/, { text: 'base64 of .lzma data; decode that first' }],
  [/LZIP\x01/, (index) => buried('lzip', `leading bytes; it starts at byte ${index}`)],
  [/\xfd7zXZ\0/, (index) => buried('xz', `leading bytes; it starts at byte ${index}`)],
  [/^(\xef\xbb\xbf)?\s*<(!doctype h|!--|html|head|body)/i, { text: 'a web page (HTML)' }],
  // Printable ASCII or UTF-8, for 11 bytes or to the end.
  [/^([\t\n\r -~]|[\xc2-\xf4](?=[\x80-\xbf]|$)|(?<=[\x80-\xf4])[\x80-\xbf]){11}|^[\t\n\r -~]{3,}$/, { text: 'text' }],
  [/^\0{11}/, { text: 'zeros, as in a wiped or unwritten file' }],
];

/** Returns what input that has no known magic number looks like, if anything. */
export function guessMistake(start: Uint8Array): Guess | undefined {
  return guessFormat(start, COMMON_MISTAKES);
}
