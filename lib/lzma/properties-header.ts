// The five bytes that zip, 7z, SWF and Unity keep beside raw LZMA. An .lzma header begins with the same.
import { Context } from '../codec/model.js';
import { settingsOrThrow, checkInteger, checkOptions, throwIfBadOption } from '../polling/arguments.js';
import { type Bytes, toBytes } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import { errorAt } from '../polling/lzip-error.js';
import { createLzmaHeader, LzmaHeader, MAX_DICTIONARY_FIELD } from './header.js';
import { decodeProperties, PropertiesByte, type PropertyOptions, resolveProperties } from './properties.js';

/** What a decoder must be told of raw LZMA. */
export interface LzmaProperties {
  /** As the options of these names. */
  lc: number;
  lp: number;
  pb: number;
  dictionarySize: number;
}

/**
 * Reads the properties in the first five bytes. Spread them into a raw decoder's options.
 * @throws TypeError for what is not bytes, and LzipError for too few, or for an impossible first one.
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
 * Gives the five bytes for a raw encoder's options.
 * @throws RangeError for one that is missing or impossible.
 */
export function writeProperties(options: PropertyOptions & { dictionarySize: number }): Uint8Array<ArrayBuffer> {
  throwIfBadOption(
    checkOptions(options) ?? checkInteger('dictionarySize', options?.dictionarySize, 0, MAX_DICTIONARY_FIELD),
  );
  const properties = settingsOrThrow(resolveProperties(options, Context.MaxOldLiteralBits));
  return createLzmaHeader(properties, options.dictionarySize, 0).slice(0, LzmaHeader.DataSizeIndex);
}
