// Every format's `compress` and `decompress`.
import { type Bytes, concatBytes, textOrBytes, toBytes } from '../polling/bytes.js';
import type { DecoderFormat, EncoderFormat } from '../polling/format.js';
import { DecoderPump, type OutputOptions } from './decoder-pump.js';
import { EncoderPump } from './encoder-pump.js';
import { NO_BYTES, type Pump } from './pump.js';

/** A claim of more data than this for each byte of input gets no memory ahead. */
const MAX_BELIEVED_RATIO = 64;

/** Room for the data that `input` claims, so that it need not be copied again. It is empty where that is in doubt. */
export function preallocateOutput(
  input: Uint8Array,
  claimedSize = 0,
  maxOutputSize = Infinity,
): Uint8Array<ArrayBuffer> {
  try {
    return claimedSize <= Math.min(MAX_BELIEVED_RATIO * input.length, maxOutputSize)
      ? new Uint8Array(claimedSize)
      : NO_BYTES;
  } catch {
    return NO_BYTES;
  }
}

/** Runs a whole input through a pump, and closes that. The output begins in `room`. */
function processAll(bytes: Uint8Array, pump: Pump, room = NO_BYTES): Uint8Array<ArrayBuffer> {
  try {
    const [size, rest] = pump.processInto(room, bytes);
    const chunks = [room.subarray(0, size), ...rest].filter((chunk) => chunk.length > 0);
    return chunks.length === 1 && chunks[0].length === chunks[0].buffer.byteLength ? chunks[0] : concatBytes(chunks);
  } finally {
    pump.close();
  }
}

/** Compresses all of `data` to a format. */
export function compressWith<Options>(
  encoderFormat: EncoderFormat<Options>,
  data: Bytes | string,
  options?: Options,
): Uint8Array<ArrayBuffer> {
  return processAll(textOrBytes(data), new EncoderPump(encoderFormat, options));
}

/** Decompresses all of `data` from a format. */
export function decompressWith<Options>(
  decoderFormat: DecoderFormat<Options>,
  data: Bytes,
  options?: NoInfer<Options> & OutputOptions,
): Uint8Array<ArrayBuffer> {
  const bytes = toBytes(data);
  const pump = new DecoderPump(decoderFormat, options);
  return processAll(
    bytes,
    pump,
    preallocateOutput(bytes, decoderFormat.claimedSize(bytes, options), pump.maxOutputSize),
  );
}
