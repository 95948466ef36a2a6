/* eslint-disable no-control-regex */
import { Errno } from '../polling/errno.js';
import { type Guess, guessFormat } from './magics.js';
import { errorAt, type LzipError, withPosition } from '../polling/lzip-error.js';

/** What befalls compressed data on its way. A decoder alone knows only other formats' magics, to stay small. */
const MISHAPS: Guess[] = [
  [/^\xef\xbb\xbfLZIP/, 'lzip data behind a byte order mark (BOM); drop the first 3 bytes'],
  [/^[\s -~]{0,99}TFpJUAE/, 'base64 of lzip data; decode that first'],
  [/^[\s -~]{0,99}\/Td6WFoA/, 'base64 of xz data; decode that first'],
  [/LZIP\x01/, 'lzip data behind leading bytes; it starts at byte #'],
  [/\xfd7zXZ\0/, 'xz data behind leading bytes; it starts at byte #'],
  [/^(\xef\xbb\xbf)?\s*<(!doctype h|!--|html|head|body)/i, 'a web page (HTML)'],
  // Printable ASCII or UTF-8, for 11 bytes or to the end.
  [/^([\t\n\r -~]|[\xc2-\xf4](?=[\x80-\xbf]|$)|(?<=[\x80-\xf4])[\x80-\xbf]){11}|^[\t\n\r -~]{3,}$/, 'text'],
];

/** If `error` says that the input is of another format, adds what its `start` looks like. */
export function withGuess(error: LzipError, start: Uint8Array): LzipError {
  const { errno, position, message } = error;
  if (errno !== Errno.HeaderError || position > 0 || message.includes('looks like')) return error;
  const guess = guessFormat(start) || guessFormat(start, MISHAPS);
  return errorAt(message.replace(withPosition('', 0), '') + guess, errno, 0);
}
