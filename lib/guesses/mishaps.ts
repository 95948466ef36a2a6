/* eslint-disable no-control-regex */
import { failureOf, type LzipError, toError } from '../polling/lzip-error.js';
import { type Guess, guessFormat, type Sign } from './magics.js';

const buried = (format: 'lzip' | 'xz', where: string): Guess => ({
  text: `${format} data behind ${where}`,
  format,
  isBuried: true,
});

/** What befalls compressed data on its way. A decoder alone knows only other formats' magics, to stay small. */
const MISHAPS: Sign[] = [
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

/** If `error` says that the input is of another format, adds what its `start` looks like. */
export function withGuess(error: LzipError, start: Uint8Array): LzipError {
  const failure = failureOf(error);
  if (failure.reason !== 'foreign input' || failure.guess) return error;
  return toError({ ...failure, guess: guessFormat(start, MISHAPS) });
}
