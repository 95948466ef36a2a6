import type { EncoderOptions } from '../lzip/encoder-settings.js';
import { DecoderPump, type DecompressOptions } from './decoder-pump.js';
import { EncoderPump } from './encoder-pump.js';
import { type Pump, Then } from './pump.js';
import { type Bytes, join, textOrBytes, toBytes } from '../polling/bytes.js';

/**
 * Compresses bytes, or a string as UTF-8, in one call. With `memberSize`, it writes as many members as it takes.
 * @throws TypeError for other data, and RangeError for a bad option.
 */
export function compress(data: Bytes | string, options?: EncoderOptions): Uint8Array<ArrayBuffer> {
  return pourAll(textOrBytes(data), new EncoderPump(options));
}

/**
 * Decompresses all members in one call.
 * @throws TypeError for data that is not bytes, RangeError for a bad option, and LzipError for bad data.
 */
export function decompress(data: Bytes, options?: DecompressOptions): Uint8Array<ArrayBuffer> {
  return pourAll(toBytes(data), new DecoderPump(options));
}

function pourAll(bytes: Uint8Array, pump: Pump): Uint8Array<ArrayBuffer> {
  try {
    const chunks = [...pump.pour(bytes, Then.End)];
    return chunks.length === 1 ? chunks[0] : join(chunks);
  } finally {
    pump.close();
  }
}
