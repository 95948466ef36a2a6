// The five property bytes that zip, 7z, SWF and Unity store alongside raw LZMA: the properties byte and the dictionary
// size. An .lzma header begins with the same five bytes.
import { Context } from '../codec/model.js';
import { settingsOrThrow, checkInteger, checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, toBytes } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import { createLzmaHeader, LzmaHeader, MAX_DICTIONARY_FIELD } from './header.js';
import { decodeProperties, PropertiesByte, type PropertyOptions, resolveProperties } from './properties.js';

/** The parameters that a decoder needs for raw LZMA. Each has the same meaning as the option of the same name. */
export interface LzmaProperties {
  /** The number of literal context bits. */
  lc: number;
  /** The number of literal position bits. */
  lp: number;
  /** The number of position bits. */
  pb: number;
  /** The dictionary size in bytes. */
  dictionarySize: number;
}

/**
 * Parses the five bytes of LZMA properties that zip, 7z and other containers store beside raw LZMA.
 * @param bytes - Bytes that begin with the properties.
 * @returns Options to spread into those of a raw decoder.
 * @throws TypeError if `bytes` is not bytes.
 * @throws LzipError if there are fewer than five bytes, or the first is invalid.
 * @example
 * ```ts
 * import { decompress, readProperties } from 'lzlib-ts/lzma';
 *
 * function unpack(block: Uint8Array, size: number) {
 *   return decompress(block.subarray(5), { raw: true, ...readProperties(block), size });
 * }
 * ```
 */
export function readProperties(bytes: Bytes): LzmaProperties {
  const { buffer, byteOffset, length } = toBytes(bytes, undefined, 'bytes');
  if (length < LzmaHeader.DataSizeIndex) throw errorAt('LZMA properties take 5 bytes', Errno.UnexpectedEof, length);
  const view = new DataView(buffer, byteOffset, length);
  const byte = view.getUint8(0);
  if (byte > PropertiesByte.Max) throw errorAt(`bad LZMA properties byte ${byte}`, Errno.HeaderError, 0);
  return { ...decodeProperties(byte), dictionarySize: view.getUint32(LzmaHeader.DictionaryIndex, true) };
}

/**
 * Creates the five bytes of LZMA properties that zip, 7z and other containers store beside raw LZMA.
 * @param options - The raw encoder's `dictionarySize`, and its `lc`, `lp` and `pb` if you set those.
 * @returns The five bytes.
 * @throws RangeError if `dictionarySize` is missing or an option is invalid.
 * @example
 * ```ts
 * import { compress, writeProperties } from 'lzlib-ts/lzma';
 *
 * const settings = { dictionarySize: 1 << 16 };
 * const block = new Blob([writeProperties(settings), compress('Hello, world', { raw: true, ...settings })]);
 * ```
 */
export function writeProperties(options: PropertyOptions & { dictionarySize: number }): Uint8Array<ArrayBuffer> {
  throwIfBadOption(
    checkOptions(options) ?? checkInteger('dictionarySize', options?.dictionarySize, 0, MAX_DICTIONARY_FIELD),
  );
  const properties = settingsOrThrow(resolveProperties(options, Context.MaxLzma1LiteralBits));
  return createLzmaHeader(properties, options.dictionarySize, 0).slice(0, LzmaHeader.DataSizeIndex);
}
