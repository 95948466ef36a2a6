import { type Bytes, join, textOrBytes, toBytes } from '../polling/bytes.js';
import type { Decoding, Encoding } from '../polling/format.js';
import { DecoderPump, type OutputOptions } from './decoder-pump.js';
import { EncoderPump } from './encoder-pump.js';
import { type Pump, Then } from './pump.js';

/** Every format's `compress`. */
export function compressAs<Options>(
  encoding: Encoding<Options>,
  data: Bytes | string,
  options?: Options,
): Uint8Array<ArrayBuffer> {
  return pourAll(textOrBytes(data), new EncoderPump(encoding, options));
}

/** Every format's `decompress`. */
export function decompressAs<Options>(
  decoding: Decoding<Options>,
  data: Bytes,
  options?: NoInfer<Options> & OutputOptions,
): Uint8Array<ArrayBuffer> {
  return pourAll(toBytes(data), new DecoderPump(decoding, options));
}

function pourAll(bytes: Uint8Array, pump: Pump): Uint8Array<ArrayBuffer> {
  try {
    const chunks = [...pump.pour(bytes, Then.End)].filter((chunk) => chunk.length > 0);
    return chunks.length === 1 ? chunks[0] : join(chunks);
  } finally {
    pump.close();
  }
}
